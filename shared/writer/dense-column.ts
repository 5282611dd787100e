import { type BatchColumn, endOfEntry, isFixedSize, WORD_BYTES } from '../batch/batch.ts';
import { copyRange, viewOf } from '../codec/byte-ranges.ts';
import { ByteSink } from '../codec/byte-sink.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { FilePlan } from './plan-files.ts';
import { Scratch } from './scratch.ts';

/** A column with a place for every row of a file, as Arrow lays it out. */
export interface DenseColumn extends TableColumn {
  /** A bit for each row, set where it has a value. */
  readonly validity: Uint8Array;
  readonly nullCount: number;
  /** Where each row begins in `data`, and then where the last ends. Absent where each takes one word. */
  readonly offsets?: Int32Array;
  readonly data: Uint8Array;
}

/** The entries of one batch's column that touch a range of its rows. */
interface Slice {
  readonly column: BatchColumn;
  readonly firstEntry: number;
  readonly endEntry: number;
  readonly from: number;
  readonly to: number;
  /** Added to a batch's row, this gives the file's. */
  readonly shift: number;
}

const scratch = new Scratch();

/** A file's columns, valid until the next call. Those in which it has no value are left out. */
export function denseColumns(schema: TableSchema, plan: FilePlan): DenseColumn[] {
  scratch.reset(plan.valueBytes + plan.rowCount * plan.columns.size * WORD_BYTES);
  return schema.columns.flatMap((column) => denseColumn(column, plan) ?? []);
}

function denseColumn(column: TableColumn, plan: FilePlan): DenseColumn | undefined {
  if (column.name === 'p_timestamp') return timestamps(column, plan);
  if (column.name === 'p_extra') return extraKeys(column, plan);
  const slices = plan.columns.has(column.name) ? slicesOf(column.name, plan) : [];
  if (slices.length === 0) return undefined;
  const validity = scratch.bytes(Math.ceil(plan.rowCount / 8)).fill(0);
  const gather = isFixedSize(column.type) ? gatherWords : gatherBytes;
  return { ...column, validity, ...gather(slices, plan.rowCount, validity) };
}

function slicesOf(name: string, { ranges }: FilePlan): Slice[] {
  const slices: Slice[] = [];
  let fileRow = 0;
  for (const { batch, from, to } of ranges) {
    const column = batch.columns.get(name);
    if (column) {
      const before = from === 0 ? 0 : entriesBefore(column, from);
      const firstEntry = before > 0 && endOfEntry(column, before - 1) > from ? before - 1 : before;
      const endEntry = to === batch.rowCount ? column.starts.length : entriesBefore(column, to);
      if (endEntry > firstEntry)
        slices.push({ column, firstEntry, endEntry, from, to, shift: fileRow - from });
    }
    fileRow += to - from;
  }
  return slices;
}

/** How many entries start before `row`. */
function entriesBefore({ starts }: BatchColumn, row: number): number {
  let low = 0;
  let high = starts.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (starts[middle]! < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

type Gathered = Pick<DenseColumn, 'nullCount' | 'offsets' | 'data'>;

function gatherWords(slices: readonly Slice[], rowCount: number, validity: Uint8Array): Gathered {
  const words = scratch.ints(2 * rowCount).fill(0);
  let nullCount = rowCount;
  for (const { column, firstEntry, endEntry, from, to, shift } of slices) {
    const source = new Int32Array(column.data.buffer, column.data.byteOffset, 2 * column.starts.length);
    for (let entry = firstEntry; entry < endEntry; entry++) {
      const end = Math.min(endOfEntry(column, entry), to) + shift;
      for (let row = Math.max(column.starts[entry]!, from) + shift; row < end; row++, nullCount--) {
        validity[row >> 3]! |= 1 << (row & 7);
        words[2 * row] = source[2 * entry]!;
        words[2 * row + 1] = source[2 * entry + 1]!;
      }
    }
  }
  return { nullCount, data: new Uint8Array(words.buffer, words.byteOffset, words.byteLength) };
}

function gatherBytes(slices: readonly Slice[], rowCount: number, validity: Uint8Array): Gathered {
  const offsets = scratch.ints(rowCount + 1);
  let nullCount = rowCount;
  let size = 0;
  let row = 0;
  for (const { column, firstEntry, endEntry, from, to, shift } of slices) {
    const { starts, ends } = column;
    const sourceOffsets = column.offsets!;
    for (let entry = firstEntry; entry < endEntry; entry++) {
      const length = sourceOffsets[entry + 1]! - sourceOffsets[entry]!;
      const start = Math.max(starts[entry]!, from) + shift;
      const end = ends ? Math.min(ends[entry]!, to) + shift : start + 1;
      for (; row < start; row++) offsets[row] = size;
      for (; row < end; row++, size += length) {
        validity[row >> 3]! |= 1 << (row & 7);
        offsets[row] = size;
      }
      nullCount -= end - start;
    }
  }
  offsets.fill(size, row);
  const data = scratch.bytes(size);
  const view = viewOf(data);
  for (const slice of slices) copySlice(slice, offsets, data, view);
  return { nullCount, offsets, data };
}

function copySlice(slice: Slice, offsets: Int32Array, data: Uint8Array, view: DataView): void {
  const { column, firstEntry, endEntry, from, to, shift } = slice;
  const sourceOffsets = column.offsets!;
  if (!column.ends) {
    // Nulls take no bytes, so the values already lie as they will in the file.
    data.set(column.data.subarray(sourceOffsets[firstEntry], sourceOffsets[endEntry]), offsets[from + shift]);
    return;
  }
  const source = viewOf(column.data);
  for (let entry = firstEntry; entry < endEntry; entry++) {
    const start = offsets[Math.max(column.starts[entry]!, from) + shift]!;
    const end = offsets[Math.min(column.ends[entry]!, to) + shift]!;
    copyRange(source, sourceOffsets[entry]!, sourceOffsets[entry + 1]!, view, start);
    for (let filled = sourceOffsets[entry + 1]! - sourceOffsets[entry]!; start + filled < end; filled *= 2) {
      const count = Math.min(filled, end - start - filled);
      if (count < 64) copyRange(view, start, start + count, view, start + filled);
      else data.copyWithin(start + filled, start, start + count);
    }
  }
}

/** Delta's timestamps count microseconds, and Athena can fail on any that is not a whole millisecond. */
function timestamps(column: TableColumn, { ranges, rowCount }: FilePlan): DenseColumn {
  const values = new BigInt64Array(rowCount);
  let fileRow = 0;
  for (const { batch, from, to } of ranges) {
    for (let row = from; row < to; row++) values[fileRow++] = (batch.times[row]! / 1_000_000n) * 1000n;
  }
  const validity = new Uint8Array(Math.ceil(rowCount / 8)).fill(0xff);
  return { ...column, validity, nullCount: 0, data: new Uint8Array(values.buffer, 0, rowCount * WORD_BYTES) };
}

function extraKeys(column: TableColumn, { ranges, rowCount }: FilePlan): DenseColumn | undefined {
  if (!ranges.some(({ batch }) => batch.extra)) return undefined;
  const validity = new Uint8Array(Math.ceil(rowCount / 8));
  const offsets = new Int32Array(rowCount + 1);
  const sink = new ByteSink();
  let nullCount = 0;
  let fileRow = 0;
  for (const { batch, from, to } of ranges) {
    for (let row = from; row < to; row++, fileRow++) {
      const json = batch.extra?.jsonAt(row);
      if (json === undefined) {
        nullCount++;
      } else {
        validity[fileRow >> 3]! |= 1 << (fileRow & 7);
        sink.text(json);
      }
      offsets[fileRow + 1] = sink.length;
    }
  }
  return { ...column, validity, nullCount, offsets, data: sink.finish() };
}
