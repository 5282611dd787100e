import type { ValueType } from '../table/columns.ts';
import { type BatchColumn, type ColumnSource, isFixedSize, roundUpToWord } from './batch.ts';

export interface ColumnKind {
  readonly source: ColumnSource;
  readonly type: ValueType;
}

/** All that is needed to find a column's arrays in a buffer. */
export interface ColumnShape extends ColumnKind {
  readonly entries: number;
  readonly hasRuns: boolean;
  readonly dataBytes: number;
}

/** Columns in one buffer: each as `starts`, `ends`, `offsets` and `data`, padded with zeros to whole words. */
export interface PackedColumns {
  readonly shapes: readonly ColumnShape[];
  /** Starts on a word, and holds `layoutSize(shapes)`. */
  readonly bytes: Uint8Array;
  /** Bytes before `bytes` that are free to be written once. */
  room: number;
}

function indexBytes(count: number): number {
  return roundUpToWord(4 * count);
}

export function layoutSize(shapes: readonly ColumnShape[]): number {
  let size = 0;
  for (const { type, entries, hasRuns, dataBytes } of shapes) {
    size += (hasRuns ? 2 : 1) * indexBytes(entries) + roundUpToWord(dataBytes);
    if (!isFixedSize(type)) size += indexBytes(entries + 1);
  }
  return size;
}

/** Enough for a batch's header and shapes, unless its names are unusually long. */
const ROOM_BYTES = 512;
const ROOM_BYTES_A_COLUMN = 64;

/** Zeros, to be filled through `viewColumns`. */
export function allocateColumns(shapes: readonly ColumnShape[]): PackedColumns {
  const room = ROOM_BYTES + ROOM_BYTES_A_COLUMN * shapes.length;
  return { shapes, bytes: new Uint8Array(new ArrayBuffer(room + layoutSize(shapes)), room), room };
}

/** The columns after `size` zeros, a whole number of words. The first time, they mostly need no copying. */
export function withRoomBefore(packed: PackedColumns, size: number): Buffer {
  const { bytes } = packed;
  if (size <= packed.room) {
    packed.room = 0;
    return Buffer.from(bytes.buffer, bytes.byteOffset - size, size + bytes.length);
  }
  const copy = Buffer.allocUnsafeSlow(size + bytes.length).fill(0, 0, size);
  copy.set(bytes, size);
  return copy;
}

/** A property and not a `WeakMap`, whose values outlive minor collections and so make V8 run major ones. */
const ORIGIN = Symbol('origin');

/** Columns that are views of the buffer. */
export function viewColumns(packed: PackedColumns): readonly BatchColumn[] {
  const { buffer } = packed.bytes;
  let position = packed.bytes.byteOffset;
  const nextIndex = (count: number): Uint32Array => {
    const index = new Uint32Array(buffer, position, count);
    position += indexBytes(count);
    return index;
  };
  const columns = packed.shapes.map(({ source, type, entries, hasRuns, dataBytes }) => {
    const starts = nextIndex(entries);
    const ends = hasRuns ? nextIndex(entries) : undefined;
    const offsets = isFixedSize(type) ? undefined : nextIndex(entries + 1);
    const data = new Uint8Array(buffer, position, dataBytes);
    position += roundUpToWord(dataBytes);
    return { source, type, starts, ends, offsets, data };
  });
  return Object.defineProperty(columns, ORIGIN, { value: packed });
}

/** Costs nothing for the very list that `viewColumns` gave. */
export function packColumns(
  columns: readonly BatchColumn[] & { readonly [ORIGIN]?: PackedColumns },
): PackedColumns {
  const origin = columns[ORIGIN];
  if (origin) return origin;
  const shapes = columns.map(({ source, type, starts, ends, data }) => ({
    source,
    type,
    entries: starts.length,
    hasRuns: ends !== undefined,
    dataBytes: data.length,
  }));
  const packed = allocateColumns(shapes);
  for (const [index, target] of viewColumns(packed).entries()) {
    const { starts, ends, offsets, data } = columns[index]!;
    target.starts.set(starts);
    if (ends) target.ends!.set(ends);
    if (offsets) target.offsets!.set(offsets);
    target.data.set(data);
  }
  return packed;
}
