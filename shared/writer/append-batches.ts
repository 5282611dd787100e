import pMap from 'p-map';
import type { Batch } from '../batch/batch.ts';
import type { Clock } from '../clock.ts';
import { FreshIndexes } from '../indexes/fresh-indexes.ts';
import { writerLimits } from '../limits.ts';
import { valuesOf } from '../parquet/parquet-column.ts';
import { encodeParquet, loadCompressor } from '../parquet/parquet-file.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { BatchSet } from '../table/batch-ledger.ts';
import { DataPaths, putDataFile } from '../table/data-paths.ts';
import type { DeltaTable } from '../table/delta-table.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { formatStatistics } from '../table/statistics.ts';
import { fileColumns } from './file-columns.ts';
import { fileStatistics } from './file-statistics.ts';
import { Partitioner } from './partitioner.ts';
import { placeBatches } from './placed-batch.ts';
import { type FilePlan, planFiles } from './plan-files.ts';
import { prepareTable } from './prepare-table.ts';

export interface AppendTarget {
  readonly table: DeltaTable;
  readonly store: ObjectStore;
  readonly clock: Clock;
  /** Called once the table exists, before any row is committed. */
  onTableReady(): Promise<void>;
}

/** Commits those of one stream's batches that its table lacks, in one commit. Returns the rows added. */
export async function appendBatches(target: AppendTarget, batches: readonly Batch[]): Promise<number> {
  const { table } = target;
  // Each further round has fewer batches, since it happens only when another writer committed some.
  // The files of the round before are left to clean-up, so that a writer needs no right to delete.
  for (let pending = batches; ; ) {
    const snapshot = await table.refresh();
    pending = await uncommitted(table, pending);
    if (pending.length === 0) return 0;
    const prepared = await prepareTable(table, target.store, snapshot, pending);
    await target.onTableReady();
    const files = await writeFiles(target, prepared, pending);
    const committed = await table.appender.append({ schema: prepared.schema, files, batches: pending });
    if (committed) return pending.reduce((rows, batch) => rows + batch.rowCount, 0);
  }
}

/** Leaves out what the table has, and what comes twice. */
async function uncommitted(table: DeltaTable, batches: readonly Batch[]): Promise<Batch[]> {
  const committed = await table.committedAmong(batches);
  const kept = new BatchSet();
  return batches.filter((batch) => {
    if (committed.has(batch) || kept.has(batch)) return false;
    kept.add(batch);
    return true;
  });
}

async function writeFiles(
  { table, store, clock }: AppendTarget,
  snapshot: Snapshot,
  batches: readonly Batch[],
): Promise<DataFile[]> {
  const { schema } = snapshot;
  const plans = planFiles(placeBatches(batches, schema), new Partitioner(snapshot));
  const paths = new DataPaths(snapshot);
  const indexes = new FreshIndexes(snapshot);
  const compressor = await loadCompressor();
  const encode = (plan: FilePlan): Pick<DataFile, 'stats' | 'tags'> & { bytes: Uint8Array } => {
    const columns = fileColumns(schema, plan);
    return {
      bytes: encodeParquet(columns, plan.rowCount, compressor),
      stats: formatStatistics(fileStatistics(schema, columns, plan.rowCount)),
      tags: indexes.tagsFor((name) => valuesOf(columns.find((column) => column.name === name)?.slices ?? [])),
    };
  };
  const write = async (plan: FilePlan): Promise<DataFile> => {
    const { bytes, ...facts } = encode(plan);
    const path = paths.next(plan.partition);
    const modifiedAt = clock.now();
    await putDataFile(store, table.folder + path, bytes);
    return { path, partitionValues: plan.partition, size: bytes.length, modifiedAt, ...facts };
  };
  return pMap(plans, write, { concurrency: writerLimits.uploadConcurrency });
}
