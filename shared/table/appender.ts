import pMap from 'p-map';
import { crowdLimits } from '../limits.ts';
import { type BatchIdentity, BatchSet } from './batch-ledger.ts';
import type { TableSchema } from './columns.ts';
import type { Change } from './commit-file.ts';
import type { DeltaTable, TableContext } from './delta-table.ts';
import { repartitioned } from './partition-values.ts';
import type { DataFile, Snapshot } from './snapshot.ts';
import { partitioningOf, type StagedAppend, StagedAppends, type StagedEntry } from './staged-appends.ts';

/** Files that are stored, and in no commit yet. */
export interface Append {
  /** What they were laid out under. */
  readonly schema: TableSchema;
  /** At least one. */
  readonly files: readonly DataFile[];
  readonly batches: readonly BatchIdentity[];
}

/** The AWS SDK's connections to one service. */
const READS_AT_ONCE = 50;

/**
 * Commits one process's new files to a table.
 *
 * A log takes a few commits a second however many race for it. So a writer that keeps losing stages its append,
 * and whoever staged first commits all that are waiting. Staging and turns only save races. That a batch is
 * written once rests on one rule, which holds for anyone's append: it goes in whole, in a commit on top of a
 * snapshot that has none of its batches, or not at all.
 */
export class Appender {
  private readonly staged: StagedAppends;

  constructor(
    private readonly table: DeltaTable,
    private readonly context: TableContext,
  ) {
    this.staged = new StagedAppends(context.store, table.folder);
  }

  /** True once the files are in the table. False when it got some of the batches in other files. */
  async append(own: Append): Promise<boolean> {
    // While others stage, racing them would only take the log from the commit that serves them all.
    const outcome = this.table.isCrowded ? undefined : await this.race(own);
    if (outcome !== undefined) return outcome;
    const path = own.files[0]?.path ?? '';
    const batches = own.batches.map(({ id, acceptedAt, retryWindowMs }) => ({
      id,
      acceptedAt,
      retryWindowMs,
    }));
    const append = { partitioning: partitioningOf(own.schema), files: [...own.files], batches };
    const waiting = await this.awaitTurn(await this.staged.put(append, path, this.context.clock.now()));
    return waiting ? this.lead(own, path, await this.readAll(waiting)) : true;
  }

  /** Undefined when it lost too often. */
  private async race(own: Append): Promise<boolean | undefined> {
    let races = 0;
    const committed = await this.table.commit((snapshot) =>
      races++ < crowdLimits.racesBeforeStaging ? this.changeOf(own, [], snapshot) : undefined,
    );
    return races > crowdLimits.racesBeforeStaging ? undefined : committed !== undefined;
  }

  /** The keys of the others who wait, once it is this writer's turn. Undefined when its files got in meanwhile. */
  private async awaitTurn(own: StagedEntry): Promise<string[] | undefined> {
    const { clock } = this.context;
    const { maxAppendsPerCommit, pollMs, stagingWindowMs, turnMs } = crowdLimits;
    for (; ; await clock.sleep(pollMs)) {
      const [entries, snapshot] = await Promise.all([
        this.staged.since(clock.now() - stagingWindowMs),
        this.table.refresh(),
      ]);
      if (wasCommitted(own.path, snapshot)) return undefined;
      const others = entries.filter(({ key, path }) => key !== own.key && !wasCommitted(path, snapshot));
      // An append that repeats a batch never gets in, and must not hold up everyone for as long as it is listed.
      const ahead = others.filter(({ key, time }) => key < own.key && own.time - time < turnMs).length;
      if (ahead === 0 || clock.now() - own.time >= ahead * turnMs)
        return others.slice(0, maxAppendsPerCommit - 1).map(({ key }) => key);
    }
  }

  /** One that cannot be read is left to its own writer. */
  private async readAll(keys: readonly string[]): Promise<StagedAppend[]> {
    const read = (key: string): Promise<StagedAppend | undefined> =>
      this.staged.read(key).catch((error: unknown) => {
        this.context.monitor.warn('Could not read what another writer staged', { key, error });
        return undefined;
      });
    return (await pMap(keys, read, { concurrency: READS_AT_ONCE })).filter((append) => append !== undefined);
  }

  private async lead(own: Append, ownPath: string, others: readonly StagedAppend[]): Promise<boolean> {
    let wasTaken = false;
    const committed = await this.table.commit((snapshot) => {
      wasTaken = wasCommitted(ownPath, snapshot);
      return wasTaken ? undefined : this.changeOf(own, others, snapshot);
    });
    return committed !== undefined || wasTaken;
  }

  /** Undefined when the table has any of the writer's own batches. */
  private async changeOf(
    own: Append,
    others: readonly StagedAppend[],
    { schema }: Snapshot,
  ): Promise<Change | undefined> {
    const committed = await this.table.committedAmong([own, ...others].flatMap(({ batches }) => batches));
    if (own.batches.some((batch) => committed.has(batch))) return undefined;
    const add = own.files.map((file) => repartitioned(file, own.schema, schema));
    const batches = [...own.batches];
    const taken = new BatchSet(batches);
    let writers = 1;
    for (const other of others) {
      if (other.partitioning !== partitioningOf(schema)) continue;
      if (other.batches.some((batch) => committed.has(batch) || taken.has(batch))) continue;
      writers++;
      add.push(...other.files);
      for (const batch of other.batches) {
        batches.push(batch);
        taken.add(batch);
      }
    }
    return { operation: 'WRITE', dataChange: true, add, batches, writers: writers > 1 ? writers : undefined };
  }
}

function wasCommitted(path: string, { files, tombstones }: Snapshot): boolean {
  return files.has(path) || tombstones.has(path);
}
