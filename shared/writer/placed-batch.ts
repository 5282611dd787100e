import { type Batch, type BatchColumn, endOfEntry } from '../batch/batch.ts';
import { entriesOf } from '../batch/column-values.ts';
import { FormatError } from '../errors.ts';
import { ColumnNames } from '../table/column-names.ts';
import {
  type CustomPartition,
  type Key,
  sourceId,
  type TableColumn,
  type TableSchema,
} from '../table/columns.ts';
import { partitionText } from '../table/partition-values.ts';
import { ExtraKeys } from './extra-keys.ts';

/** A batch whose columns have their names in one table. */
export interface PlacedBatch {
  readonly rowCount: number;
  readonly columns: ReadonlyMap<string, BatchColumn>;
  /** The keys that the table has no room for, if there are any. */
  readonly extra: ExtraKeys | undefined;
  /** Each row's `p_time_ns`. */
  readonly times: BigInt64Array;
  /** The bytes of each row's values that have no fixed size. */
  readonly rowBytes: Float64Array;
  /** For each of the table's custom partitions, each row's value. */
  readonly partitionTexts: readonly (readonly (string | null)[])[];
}

/** Consecutive rows of one batch. */
export interface RowRange {
  readonly batch: PlacedBatch;
  readonly from: number;
  readonly to: number;
}

export function placeBatches(batches: readonly Batch[], schema: TableSchema): PlacedBatch[] {
  const names = new ColumnNames(schema);
  // Batches mostly share the very objects of their keys.
  const found = new Map<Key, TableColumn | undefined>();
  const nameOf = ({ source, type }: BatchColumn): string | undefined => {
    if (typeof source === 'string') return source;
    const known = found.get(source);
    if (known?.type === type) return known.name;
    const column = names.find({ key: source, type });
    found.set(source, column);
    return column?.name;
  };
  return batches.map((batch) => placeBatch(batch, schema, nameOf));
}

function placeBatch(
  batch: Batch,
  schema: TableSchema,
  nameOf: (column: BatchColumn) => string | undefined,
): PlacedBatch {
  const { rowCount, columns: batchColumns } = batch;
  const columns = new Map<string, BatchColumn>();
  const homeless: BatchColumn[] = [];
  for (const column of batchColumns) {
    const name = nameOf(column);
    if (name === undefined) homeless.push(column);
    else columns.set(name, column);
  }
  const time = columns.get('p_time_ns');
  if (time?.starts.length !== rowCount) throw new FormatError('The batch has rows without a time.');
  const times = new BigInt64Array(time.data.buffer, time.data.byteOffset, rowCount);
  columns.set('p_timestamp', timestampsOf(time, times));
  const extra = homeless.length > 0 ? new ExtraKeys(homeless) : undefined;
  const rowBytes = measureRows(rowCount, columns.values());
  if (extra) for (let row = 0; row < rowCount; row++) rowBytes[row]! += extra.lengthAt(row);
  return {
    rowCount,
    columns,
    extra,
    rowBytes,
    partitionTexts: (schema.customPartitions ?? []).map((partition) => textsOf(batch, partition)),
    times,
  };
}

/** Delta's timestamps count microseconds, and Athena can fail on any that is not a whole millisecond. */
function timestampsOf({ starts, ends, offsets }: BatchColumn, times: BigInt64Array): BatchColumn {
  const timestamps = new BigInt64Array(times.length);
  for (let row = 0; row < times.length; row++) timestamps[row] = (times[row]! / 1_000_000n) * 1000n;
  return {
    source: 'p_timestamp',
    type: 'timestamp',
    starts,
    ends,
    offsets,
    data: new Uint8Array(timestamps.buffer),
  };
}

function textsOf({ rowCount, columns }: Batch, { source }: CustomPartition): (string | null)[] {
  const texts = new Array<string | null>(rowCount).fill(null);
  const id = sourceId(source);
  for (const column of columns) {
    if (column.type === 'json' || sourceId(column.source) !== id) continue;
    for (const { start, end, value } of entriesOf(column)) texts.fill(partitionText(value), start, end);
  }
  return texts;
}

function measureRows(rowCount: number, columns: Iterable<BatchColumn>): Float64Array {
  // First how the size changes from each row to the next, so that a long run costs no more than one row.
  const sizes = new Float64Array(rowCount + 1);
  for (const column of columns) {
    const { starts, offsets } = column;
    if (!offsets) continue;
    for (let entry = 0; entry < starts.length; entry++) {
      const size = offsets[entry + 1]! - offsets[entry]!;
      sizes[starts[entry]!]! += size;
      sizes[endOfEntry(column, entry)]! -= size;
    }
  }
  for (let row = 1; row < rowCount; row++) sizes[row]! += sizes[row - 1]!;
  return sizes;
}
