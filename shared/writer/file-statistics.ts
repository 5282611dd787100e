import { asBuffer } from '../codec/byte-sink.ts';
import { measuredColumns } from '../table/built-in-columns.ts';
import type { TableSchema } from '../table/columns.ts';
import type { ColumnStatistics, FileStatistics } from '../table/snapshot.ts';
import type { DenseColumn } from './dense-column.ts';

export function fileStatistics(
  schema: TableSchema,
  columns: readonly DenseColumn[],
  rowCount: number,
): FileStatistics {
  const entries = measuredColumns(schema).map(({ name }): [string, ColumnStatistics] => {
    const column = columns.find((candidate) => candidate.name === name);
    if (!column) return [name, { nullCount: rowCount }];
    const bounds = column.offsets ? textBounds(column, column.offsets) : integerBounds(column, rowCount);
    return [name, { nullCount: column.nullCount, ...bounds }];
  });
  return { rowCount, columns: new Map(entries) };
}

type Bounds = Pick<ColumnStatistics, 'min' | 'max'>;

function hasValue({ validity }: DenseColumn, row: number): boolean {
  return (validity[row >> 3]! & (1 << (row & 7))) !== 0;
}

function integerBounds(column: DenseColumn, rowCount: number): Bounds {
  const values = new BigInt64Array(column.data.buffer, column.data.byteOffset, rowCount);
  let min = 2n ** 63n;
  let max = -min;
  for (let row = 0; row < rowCount; row++) {
    if (!hasValue(column, row)) continue;
    if (values[row]! < min) min = values[row]!;
    if (values[row]! > max) max = values[row]!;
  }
  return column.type === 'timestamp' ? { min: Number(min / 1000n), max: Number(max / 1000n) } : { min, max };
}

/** By UTF-8 bytes, as readers compare them. JavaScript's own order differs past U+FFFF. */
function textBounds(column: DenseColumn, offsets: Int32Array): Bounds {
  const data = asBuffer(column.data);
  const compare = (row: number, other: number): number => {
    const length = offsets[row + 1]! - offsets[row]!;
    const otherLength = offsets[other + 1]! - offsets[other]!;
    for (let index = 0; index < length && index < otherLength; index++) {
      const difference = data[offsets[row]! + index]! - data[offsets[other]! + index]!;
      if (difference !== 0) return difference;
    }
    return length - otherLength;
  };
  let least = -1;
  let greatest = -1;
  for (let row = 0; row < offsets.length - 1; row++) {
    if (!hasValue(column, row)) continue;
    if (least < 0 || compare(row, least) < 0) least = row;
    if (greatest < 0 || compare(row, greatest) > 0) greatest = row;
  }
  const textAt = (row: number): string => data.toString('utf8', offsets[row], offsets[row + 1]);
  return { min: textAt(least), max: textAt(greatest) };
}
