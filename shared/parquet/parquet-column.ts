import { type BatchColumn, WORD_BYTES } from '../batch/batch.ts';
import type { ValueType } from '../table/columns.ts';

/** The arrays of a batch's column. */
export type Entries = Pick<BatchColumn, 'starts' | 'ends' | 'offsets' | 'data'>;

/** The entries that touch a range of one batch's rows. There is at least one. */
export interface Slice {
  readonly entries: Entries;
  readonly firstEntry: number;
  readonly endEntry: number;
  readonly from: number;
  readonly to: number;
  /** Added to a batch's row, this gives the file's. */
  readonly shift: number;
}

export interface Bounds {
  readonly min: bigint | string;
  readonly max: bigint | string;
}

/** A column of one file, as it lies in the batches. Rows that no entry covers are null. */
export interface ParquetColumn {
  readonly name: string;
  readonly type: ValueType;
  /** In order of row. There is at least one. */
  readonly slices: readonly Slice[];
  /**
   * A `dictionary` gives way to `plain` where it does not suit the type or the values.
   * `delta` is for integers that lie less than 2^50 apart, such as the nanoseconds of one day.
   */
  readonly encoding: 'dictionary' | 'plain' | 'delta';
  /** For the footer. */
  readonly bounds?: Bounds;
}

/** The rows from `from` up to `to`, which go to the file from `fileRow` on. Undefined if all are null. */
export function sliceOf(entries: Entries, from: number, to: number, fileRow: number): Slice | undefined {
  const { starts, ends } = entries;
  const before = entriesBefore(starts, from);
  const firstEntry = before > 0 && ends && ends[before - 1]! > from ? before - 1 : before;
  const endEntry = entriesBefore(starts, to);
  if (endEntry > firstEntry) return { entries, firstEntry, endEntry, from, to, shift: fileRow - from };
  return undefined;
}

/** How many entries start before `row`. */
function entriesBefore(starts: Uint32Array, row: number): number {
  let low = 0;
  let high = starts.length;
  if (row === 0 || high === 0) return 0;
  if (starts[high - 1]! < row) return high;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (starts[middle]! < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first row in the file that an entry covers. */
export function firstRowOf({ entries, from, shift }: Slice, entry: number): number {
  return Math.max(entries.starts[entry]!, from) + shift;
}

/** How many of the slice's rows an entry covers. */
export function rowsOf({ entries: { starts, ends }, from, to }: Slice, entry: number): number {
  return ends ? Math.min(ends[entry]!, to) - Math.max(starts[entry]!, from) : 1;
}

/** Where an entry's value begins in `data`, which is also where the one before it ends. */
export function offsetOf({ offsets }: Entries, entry: number): number {
  return offsets ? offsets[entry]! : entry * WORD_BYTES;
}

/** The rows that have a value. */
export function valueCountOf(slices: readonly Slice[]): number {
  let count = 0;
  for (const slice of slices) {
    const { firstEntry, endEntry } = slice;
    if (!slice.entries.ends) count += endEntry - firstEntry;
    else for (let entry = firstEntry; entry < endEntry; entry++) count += rowsOf(slice, entry);
  }
  return count;
}

/** Each entry's value, once however many rows it covers. */
export function* valuesOf(slices: readonly Slice[]): Generator<Uint8Array> {
  for (const { entries, firstEntry, endEntry } of slices) {
    for (let entry = firstEntry; entry < endEntry; entry++)
      yield entries.data.subarray(offsetOf(entries, entry), offsetOf(entries, entry + 1));
  }
}

export function isList(type: ValueType): boolean {
  return type === 'int_list' || type === 'double_list';
}
