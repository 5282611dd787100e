import type { Clock } from '../clock.ts';
import { UnavailableError } from '../errors.ts';
import { crowdLimits, tableLimits, upkeepLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { Appender } from './appender.ts';
import { type BatchIdentity, BatchLedger } from './batch-ledger.ts';
import type { TableSchema } from './columns.ts';
import { actionsOf, type Change } from './commit-file.ts';
import { DeltaLog } from './delta-log.ts';
import {
  applyCommits,
  checkpointActions,
  emptyState,
  type LogState,
  stateAtCheckpoint,
  withCheckpoint,
} from './log-state.ts';
import type { Snapshot } from './snapshot.ts';

export interface TableContext {
  readonly store: ObjectStore;
  readonly clock: Clock;
  readonly monitor: Monitor;
}

/** Decides what to commit on top of a snapshot, or undefined for nothing. Asked again after a lost race. */
export type CommitPlan = (snapshot: Snapshot) => Change | undefined | Promise<Change | undefined>;

const { commitsPerCheckpoint, maxCommitAttempts, maxSnapshotAgeMs } = tableLimits;

/** One Delta table, kept up to date by reading only the commits that are new. Safe for concurrent callers. */
export class DeltaTable {
  /** How writers commit new rows. */
  readonly appender: Appender;
  private readonly log: DeltaLog;
  private readonly ledger: BatchLedger;
  private readonly empty: LogState;
  private state: LogState;
  private owesCheckpoint = false;
  private refreshedAt = Number.NEGATIVE_INFINITY;
  private lastRefresh: Promise<unknown> = Promise.resolve();
  private nextRefresh: Promise<LogState> | undefined;

  /** @param initialSchema What the table shows before its first commit. */
  constructor(
    readonly folder: string,
    initialSchema: TableSchema,
    private readonly context: TableContext,
  ) {
    this.log = new DeltaLog(context.store, folder);
    this.ledger = new BatchLedger(context.store, folder);
    this.appender = new Appender(this, context);
    this.empty = emptyState(initialSchema);
    this.state = this.empty;
  }

  /** Whether writers shared one of the latest commits seen. */
  get isCrowded(): boolean {
    const { sharedVersion, snapshot } = this.state;
    return sharedVersion >= 0 && snapshot.version - sharedVersion < crowdLimits.crowdedCommits;
  }

  /** A snapshot with every commit that finished before the call. A damaged log is a `FormatError`. */
  async refresh(): Promise<Snapshot> {
    return (await this.refreshState()).snapshot;
  }

  /**
   * Commits atomically, and returns the new snapshot, or undefined when `plan` had nothing to commit.
   * After a throw the commit may still have happened, so leave its files for clean-up to judge.
   */
  async commit(plan: CommitPlan): Promise<Snapshot | undefined> {
    const { clock } = this.context;
    for (let attempt = 0; attempt < maxCommitAttempts; attempt++) {
      const startedAt = clock.now();
      const base = await this.refreshState();
      const change = await plan(base.snapshot);
      if (!change) return undefined;
      // After a long pause, clean-up may have freed the version that we are about to take.
      if (clock.now() - startedAt > maxSnapshotAgeMs) continue;
      checkFilesAreFresh(change, base.snapshot, clock.now());
      const actions = actionsOf(inLivePartitions(change, base.snapshot), base.metaData, clock.now());
      if (await this.log.writeCommit(base.snapshot.version + 1, actions)) {
        const committed = applyCommits(base, [actions]);
        this.adopt(committed);
        await this.checkpointIfDue(committed);
        return committed.snapshot;
      }
      await clock.sleep(Math.random() * Math.min(20 * 2 ** attempt, 500));
    }
    throw new UnavailableError(`Too many others are committing to ${this.folder}.`);
  }

  /** Those of `batches` whose rows are in the table, as of the latest snapshot given out or later. */
  async committedAmong<T extends BatchIdentity>(batches: readonly T[]): Promise<Set<T>> {
    const { recentBatches, checkpointVersion } = this.state;
    const isRecent = (batch: T): boolean => recentBatches.some((commit) => commit.batches.has(batch));
    const older = await this.ledger.find(batches, checkpointVersion);
    return new Set([...older, ...batches.filter(isRecent)]);
  }

  /** Checkpoints the latest version seen, unless that has been done. Commits call this on their own. */
  async checkpoint(): Promise<void> {
    const { state } = this;
    const { version } = state.snapshot;
    if (version === state.checkpointVersion) return;
    // Readers of the checkpoint never see the commits behind it, so the ledger must come first.
    await this.ledger.record(state.recentBatches.flatMap(({ batches }) => batches.values()));
    await this.log.writeCheckpoint(version, checkpointActions(this.noteCheckpoint(state, version)));
    this.state = this.noteCheckpoint(this.state, version);
  }

  /**
   * Falls to the maker of every `commitsPerCheckpoint`th commit after the latest checkpoint. If it fell to all who
   * find one overdue, each commit would start another while a large one is being written.
   * The commit stands whether or not this works, and this process's next commit tries again.
   */
  private async checkpointIfDue(committed: LogState): Promise<void> {
    if (!isCheckpointDue(committed, this.state.checkpointVersion)) return;
    try {
      const latest = await this.log.readPointer();
      this.state = this.noteCheckpoint(this.state, latest);
      const isOurs =
        this.owesCheckpoint ||
        committed.repartitionedVersion > latest ||
        (committed.snapshot.version - latest) % commitsPerCheckpoint === 0;
      if (isOurs && isCheckpointDue(committed, latest)) await this.checkpoint();
      this.owesCheckpoint = false;
    } catch (error) {
      this.owesCheckpoint = true;
      this.context.monitor.warn('A checkpoint failed', { table: this.folder, error });
    }
  }

  /** A refresh under way may have missed the caller's commit, so callers share the one that starts next. */
  private refreshState(): Promise<LogState> {
    if (!this.nextRefresh) {
      this.nextRefresh = this.lastRefresh.then(() => {
        this.nextRefresh = undefined;
        return this.catchUp();
      });
      this.lastRefresh = this.nextRefresh.catch(() => undefined);
    }
    return this.nextRefresh;
  }

  private async catchUp(): Promise<LogState> {
    const startedAt = this.context.clock.now();
    const isStale = startedAt - this.refreshedAt > maxSnapshotAgeMs;
    let state = isStale ? await this.startFrom(await this.log.readPointer(), this.state) : this.state;
    // Far past the last known checkpoint there is surely a newer one, and it may save reading the rest.
    const farAhead = Math.max(state.checkpointVersion + 2 * commitsPerCheckpoint, state.snapshot.version + 1);
    state = applyCommits(state, await this.log.readCommits(state.snapshot.version + 1, farAhead));
    if (state.snapshot.version >= farAhead) {
      const latest = await this.log.readPointer();
      if (isShorterWay(latest, state.snapshot)) state = await this.startFrom(latest, state);
      state = applyCommits(state, await this.log.readCommits(state.snapshot.version + 1));
      state = this.noteCheckpoint(state, latest);
    }
    if (state.snapshot.version < 0) await this.log.checkIsNew();
    this.refreshedAt = startedAt;
    this.adopt(state);
    return this.state;
  }

  /** The checkpoint of `version`, unless `state` is as far on. */
  private async startFrom(version: number, state: LogState): Promise<LogState> {
    if (version <= state.snapshot.version) return this.noteCheckpoint(state, version);
    return stateAtCheckpoint(this.empty, version, await this.log.readCheckpoint(version));
  }

  private adopt(state: LogState): void {
    const [older, newer] =
      state.snapshot.version > this.state.snapshot.version ? [this.state, state] : [state, this.state];
    this.state = this.noteCheckpoint(newer, older.checkpointVersion);
  }

  /** Clean-up needs a tombstone for the grace period; twice that allows for clocks that disagree. */
  private noteCheckpoint(state: LogState, version: number): LogState {
    return withCheckpoint(state, version, this.context.clock.now() - 2 * upkeepLimits.fileGraceMs);
  }
}

/** Trino cannot filter on a partition column that the entries of the latest checkpoint lack. */
function isCheckpointDue({ snapshot, repartitionedVersion }: LogState, latest: number): boolean {
  return snapshot.version - latest >= commitsPerCheckpoint || repartitionedVersion > latest;
}

/** A large table's checkpoint takes longer to read than the few commits that lead up to it. */
function isShorterWay(checkpointVersion: number, { version, files, tombstones }: Snapshot): boolean {
  return (
    checkpointVersion - version > (files.size + tombstones.size) / crowdLimits.checkpointEntriesPerCommit
  );
}

/** The table's partitions may have changed since the caller read the entries that it adds again. */
function inLivePartitions(change: Change, { files }: Snapshot): Change {
  if (change.schema) return change;
  const add = change.add?.map((file) => ({
    ...file,
    partitionValues: (files.get(file.path) ?? file).partitionValues,
  }));
  return { ...change, add };
}

/** Clean-up takes an old file that no commit names for an orphan, and may be deleting it already. */
function checkFilesAreFresh({ add = [] }: Change, snapshot: Snapshot, now: number): void {
  const stale = add.find(
    (file) => !snapshot.files.has(file.path) && now - file.modifiedAt > upkeepLimits.fileGraceMs / 2,
  );
  if (stale) throw new UnavailableError(`${stale.path} was written too long ago to be committed safely.`);
}
