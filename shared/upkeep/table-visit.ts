import type { Clock } from '../clock.ts';
import { FormatError } from '../errors.ts';
import type { Monitor } from '../monitor.ts';
import type { ObjectStore } from '../store/object-store.ts';
import type { Stream } from '../streams/stream.ts';
import type { DeltaTable } from '../table/delta-table.ts';
import { commitKey, logPrefix, parseLogKey } from '../table/log-keys.ts';
import type { Snapshot } from '../table/snapshot.ts';
import { Tables } from '../table/tables.ts';
import type { ShareMerges } from './merge-job.ts';
import type { Rewriter } from './rewriter.ts';

export interface UpkeepContext {
  readonly store: ObjectStore;
  readonly tables: Tables;
  readonly rewriter: Rewriter;
  readonly clock: Clock;
  readonly monitor: Monitor;
  /** Without it, a pass does all its merges itself. */
  readonly shareMerges?: ShareMerges;
}

/** Work that yields after each costly step, so that another stream can have a turn. */
export type Steps = AsyncGenerator<void, void>;

/** One pass's or job's time with one table. */
export class TableVisit {
  private logCheck: Promise<Snapshot> | undefined;

  private constructor(
    readonly context: UpkeepContext,
    readonly stream: Stream,
    readonly table: DeltaTable,
    /** The table as the visit found it. Good for planning; a commit checks again. */
    readonly snapshot: Snapshot,
    readonly signal: AbortSignal,
  ) {}

  static async start(context: UpkeepContext, stream: Stream, signal: AbortSignal): Promise<TableVisit> {
    const table = context.tables.of(stream);
    return new TableVisit(context, stream, table, await table.refresh(), signal);
  }

  /** Comes before any change to the table. The work is done once a visit, and only if a change is due. */
  async checkLog(): Promise<void> {
    await (this.logCheck ?? this.readIntactLog());
  }

  /** The latest snapshot, or a `FormatError` when the log is damaged or has a gap. */
  readIntactLog(): Promise<Snapshot> {
    this.logCheck = this.readFromScratch();
    return this.logCheck;
  }

  /** A table that is open reads only new commits, so it would not notice damage to older ones. */
  private async readFromScratch(): Promise<Snapshot> {
    const { store, clock } = this.context;
    const table = new Tables(store, { clock }).of(this.stream);
    const { version } = await table.refresh();
    let known = this.snapshot.version;
    const readUpTo = version < 0 ? undefined : commitKey(table.folder, version);
    for await (const { key } of store.list(logPrefix(table.folder), readUpTo))
      known = Math.max(known, parseLogKey(key)?.version ?? known);
    // Whatever was listed was committed before this, so only a gap can hide it.
    const snapshot = await table.refresh();
    if (snapshot.version >= known) return snapshot;
    throw new FormatError(
      `${commitKey(table.folder, snapshot.version + 1)} is missing, though the table reached version ${known}. Upkeep changes nothing there until it is restored.`,
    );
  }
}
