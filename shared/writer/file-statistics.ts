import { asBuffer } from '../codec/byte-sink.ts';
import {
  type Bounds,
  offsetOf,
  type ParquetColumn,
  type Slice,
  valueCountOf,
} from '../parquet/parquet-column.ts';
import { measuredColumns } from '../table/built-in-columns.ts';
import type { TableSchema } from '../table/columns.ts';
import type { Bound, ColumnStatistics, FileStatistics } from '../table/snapshot.ts';

/** What the log says of a file. */
export function fileStatistics(
  schema: TableSchema,
  columns: readonly ParquetColumn[],
  rowCount: number,
): FileStatistics {
  const entries = measuredColumns(schema).map(({ name, type }): [string, ColumnStatistics] => {
    const { slices = [], bounds } = columns.find((candidate) => candidate.name === name) ?? {};
    const nullCount = rowCount - valueCountOf(slices);
    const inLog = (bound: Bounds['min']): Bound =>
      type === 'timestamp' ? Number(BigInt(bound) / 1000n) : bound;
    return [name, bounds ? { nullCount, min: inLog(bounds.min), max: inLog(bounds.max) } : { nullCount }];
  });
  return { rowCount, columns: new Map(entries) };
}

/** Of integers, times or texts. */
export function boundsOf(slices: readonly Slice[]): Bounds {
  return slices[0]!.entries.offsets ? textBounds(slices) : integerBounds(slices);
}

function integerBounds(slices: readonly Slice[]): Bounds {
  // Held in a typed array, a 64-bit integer needs no allocation.
  const bounds = BigInt64Array.of(2n ** 63n - 1n, -(2n ** 63n));
  for (const { entries, firstEntry, endEntry } of slices) {
    const values = new BigInt64Array(entries.data.buffer, entries.data.byteOffset, endEntry);
    for (let entry = firstEntry; entry < endEntry; entry++) {
      if (values[entry]! < bounds[0]!) bounds[0] = values[entry]!;
      if (values[entry]! > bounds[1]!) bounds[1] = values[entry]!;
    }
  }
  return { min: bounds[0]!, max: bounds[1]! };
}

/** By UTF-8 bytes, as readers compare them. JavaScript's own order differs past U+FFFF. */
function textBounds(slices: readonly Slice[]): Bounds {
  let least: Uint8Array | undefined;
  let greatest: Uint8Array | undefined;
  for (const { entries, firstEntry, endEntry } of slices) {
    const { data } = entries;
    for (let entry = firstEntry; entry < endEntry; entry++) {
      const start = offsetOf(entries, entry);
      const end = offsetOf(entries, entry + 1);
      if (!least || compare(data, start, end, least) < 0) least = data.subarray(start, end);
      if (!greatest || compare(data, start, end, greatest) > 0) greatest = data.subarray(start, end);
    }
  }
  return { min: asBuffer(least!).toString(), max: asBuffer(greatest!).toString() };
}

function compare(data: Uint8Array, start: number, end: number, other: Uint8Array): number {
  for (let index = 0; start + index < end && index < other.length; index++) {
    const difference = data[start + index]! - other[index]!;
    if (difference !== 0) return difference;
  }
  return end - start - other.length;
}
