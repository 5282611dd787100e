import pMap from 'p-map';
import type { Batch } from '../batch/batch.ts';
import type { Clock } from '../clock.ts';
import { writerLimits } from '../limits.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { BatchSet } from '../table/batch-ledger.ts';
import { ColumnNames } from '../table/column-names.ts';
import type { TableSchema } from '../table/columns.ts';
import { newDataPath, putDataFile } from '../table/data-paths.ts';
import type { DeltaTable } from '../table/delta-table.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { formatStatistics } from '../table/statistics.ts';
import { denseColumns } from './dense-column.ts';
import { fileStatistics } from './file-statistics.ts';
import { encodeParquet } from './parquet-file.ts';
import { placeBatch } from './placed-batch.ts';
import { type FilePlan, planFiles } from './plan-files.ts';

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
    const schema = await ensureColumns(table, snapshot, pending);
    await target.onTableReady();
    const add = await writeFiles(target, schema, pending);
    const committed = await table.commit(async () => {
      const overtaken = await table.committedAmong(pending);
      return overtaken.size > 0 ? undefined : { operation: 'WRITE', dataChange: true, add, batches: pending };
    });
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

/**
 * New columns get a commit of their own, before any file uses their names. Names then never change
 * under a writer, so losing the race to append rows never means encoding them again.
 */
async function ensureColumns(
  table: DeltaTable,
  known: Snapshot,
  batches: readonly Batch[],
): Promise<TableSchema> {
  let schema = widened(known.schema, batches);
  if (known.version >= 0 && schema === known.schema) return schema;
  await table.commit((snapshot) => {
    schema = widened(snapshot.schema, batches);
    if (snapshot.version < 0) return { operation: 'CREATE TABLE', dataChange: false, schema };
    return schema === snapshot.schema ? undefined : { operation: 'ADD COLUMNS', dataChange: false, schema };
  });
  return schema;
}

function widened(schema: TableSchema, batches: readonly Batch[]): TableSchema {
  const names = new ColumnNames(schema);
  for (const { source, type } of batches.flatMap((batch) => batch.columns)) {
    if (typeof source !== 'string') names.add({ key: source, type });
  }
  return names.schema;
}

async function writeFiles(
  { table, store, clock }: AppendTarget,
  schema: TableSchema,
  batches: readonly Batch[],
): Promise<DataFile[]> {
  const names = new ColumnNames(schema);
  const plans = planFiles(batches.map((batch) => placeBatch(batch, names)));
  const write = async (plan: FilePlan): Promise<DataFile> => {
    const { bytes, stats } = encodeFile(schema, plan);
    const path = newDataPath(plan.date);
    const modifiedAt = clock.now();
    await putDataFile(store, table.folder + path, bytes);
    return { path, partitionValues: { p_date: plan.date }, size: bytes.length, modifiedAt, stats };
  };
  return pMap(plans, write, { concurrency: writerLimits.uploadConcurrency });
}

/** Synchronous, so that only one file at a time is laid out in memory. */
function encodeFile(schema: TableSchema, plan: FilePlan): { bytes: Uint8Array; stats: string } {
  const columns = denseColumns(schema, plan);
  const stats = formatStatistics(fileStatistics(schema, columns, plan.rowCount));
  return { bytes: encodeParquet(columns, plan.rowCount), stats };
}
