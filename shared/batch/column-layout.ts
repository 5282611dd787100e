import type { ValueType } from '../table/columns.ts';
import { type BatchColumn, type ColumnSource, isFixedSize, roundUpToWord } from './batch.ts';

/** All that is needed to find a column's arrays in a buffer. */
export interface ColumnShape {
  readonly source: ColumnSource;
  readonly type: ValueType;
  readonly entries: number;
  readonly hasRuns: boolean;
  readonly dataBytes: number;
}

/** A column lies as `starts`, `ends`, `offsets` and `data`, each padded with zeros to whole words. */
function arraySizes({ type, entries, hasRuns, dataBytes }: ColumnShape): [number, number, number, number] {
  const indexBytes = roundUpToWord(entries * 4);
  const offsetBytes = isFixedSize(type) ? 0 : roundUpToWord((entries + 1) * 4);
  return [indexBytes, hasRuns ? indexBytes : 0, offsetBytes, roundUpToWord(dataBytes)];
}

export function layoutSize(shapes: readonly ColumnShape[]): number {
  return shapes.reduce((total, shape) => arraySizes(shape).reduce((sum, size) => sum + size, total), 0);
}

/** Columns that are views of `bytes`, which must start on a word and hold `layoutSize(shapes)`. */
export function viewColumns(shapes: readonly ColumnShape[], bytes: Uint8Array): BatchColumn[] {
  const { buffer } = bytes;
  let position = bytes.byteOffset;
  return shapes.map((shape) => {
    const { source, type, entries, hasRuns, dataBytes } = shape;
    const [startsSize, endsSize, offsetsSize, dataSize] = arraySizes(shape);
    const startsAt = position;
    const endsAt = startsAt + startsSize;
    const offsetsAt = endsAt + endsSize;
    const dataAt = offsetsAt + offsetsSize;
    position = dataAt + dataSize;
    return {
      source,
      type,
      starts: new Uint32Array(buffer, startsAt, entries),
      ends: hasRuns ? new Uint32Array(buffer, endsAt, entries) : undefined,
      offsets: isFixedSize(type) ? undefined : new Uint32Array(buffer, offsetsAt, entries + 1),
      data: new Uint8Array(buffer, dataAt, dataBytes),
    };
  });
}

export function shapeOf({ source, type, starts, ends, data }: BatchColumn): ColumnShape {
  return { source, type, entries: starts.length, hasRuns: ends !== undefined, dataBytes: data.length };
}
