import type { Batch } from '../batch/batch.ts';
import { columnsOfField } from '../batch/column-values.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { StreamRegistry } from '../streams/stream-registry.ts';
import { ColumnNames } from '../table/column-names.ts';
import type { Key, TableSchema, ValueType } from '../table/columns.ts';
import type { Change } from '../table/commit-file.ts';
import type { DeltaTable } from '../table/delta-table.ts';
import { repartitioned } from '../table/partition-values.ts';
import type { Snapshot } from '../table/snapshot.ts';

/**
 * A snapshot that has the batches' columns and partitions. They get a commit of their own, before any file
 * uses their names. Names then never change under a writer, so losing a race never means encoding again.
 */
export async function prepareTable(
  table: DeltaTable,
  store: ObjectStore,
  known: Snapshot,
  batches: readonly Batch[],
): Promise<Snapshot> {
  if (!(await changeFor(known, store, batches))) return known;
  let latest = known;
  const committed = await table.commit((snapshot) => {
    latest = snapshot;
    return changeFor(snapshot, store, batches);
  });
  return committed ?? latest;
}

async function changeFor(
  { version, schema: current, files }: Snapshot,
  store: ObjectStore,
  batches: readonly Batch[],
): Promise<Change | undefined> {
  const names = new ColumnNames(current);
  const model = await batchWithNewPartitions(current, store, batches);
  if (model) {
    const sources = (model.partitionFields ?? []).map((field) => ({
      field,
      source: columnsOfField(model, field)[0]?.source ?? { scope: 'record' as const, path: [field] },
    }));
    names.partitionBy(sources);
  }
  // Batches mostly share the very objects of their keys.
  const added = new Map<Key, ValueType>();
  for (const { columns } of batches) {
    for (const { source, type } of columns) {
      if (typeof source === 'string' || added.get(source) === type) continue;
      names.add({ key: source, type });
      added.set(source, type);
    }
  }
  const { schema } = names;
  if (version < 0) return { operation: 'CREATE TABLE', dataChange: false, schema };
  if (!model) return schema === current ? undefined : { operation: 'ADD COLUMNS', dataChange: false, schema };
  const add = Array.from(files.values(), (file) => repartitioned(file, current, schema));
  return { operation: 'CHANGE PARTITIONS', dataChange: false, schema, add };
}

/**
 * Batches from before and after a change of partitions come in any order, so the stream's record decides.
 * It is read after the snapshot that the change would follow, and so the table never goes back.
 */
async function batchWithNewPartitions(
  { customPartitions = [] }: TableSchema,
  store: ObjectStore,
  batches: readonly Batch[],
): Promise<Batch | undefined> {
  const current = customPartitions.map(({ field }) => field);
  const differing = batches.filter((batch) => !hasFields(batch, current));
  const stream = differing[0]?.stream;
  const record = stream && (await new StreamRegistry(store).get(stream.name));
  if (!record || record.id !== stream.id) return undefined;
  return differing.find((batch) => hasFields(batch, record.settings.customPartition ?? []));
}

function hasFields({ partitionFields = [] }: Batch, fields: readonly string[]): boolean {
  return JSON.stringify(partitionFields) === JSON.stringify(fields);
}
