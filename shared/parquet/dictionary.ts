import { areSame, copyRange, hashOf, viewOf } from '../codec/byte-ranges.ts';
import { ByteSink } from '../codec/byte-sink.ts';
import { parquetLimits } from '../limits.ts';
import { offsetOf, type Slice } from './parquet-column.ts';
import { LENGTH_BYTES } from './plain-values.ts';

const { maxDictionaryBytes, maxDictionaryProbes, maxDictionaryValues } = parquetLimits;
const NONE = -1;

/** The distinct values of one column after another, in memory that is used again. */
export class Dictionary {
  /** The content of the dictionary page. */
  readonly values = new ByteSink();
  size = 0;
  /** The index of each entry's value, slice after slice. */
  indexes = new Int32Array(0);

  /** An open hash table of indexes, at most half full. */
  private readonly slots = new Int32Array(2 * maxDictionaryValues);
  private slotMask = 0;
  /** By index, where each value lies in `values`. */
  private readonly starts = new Int32Array(maxDictionaryValues);
  private readonly lengths = new Int32Array(maxDictionaryValues);

  /** False if the values are too varied for a dictionary. */
  build(slices: readonly Slice[]): boolean {
    const entryCount = slices.reduce((count, { firstEntry, endEntry }) => count + endEntry - firstEntry, 0);
    if (entryCount > this.indexes.length) this.indexes = new Int32Array(2 * entryCount);
    this.slotMask = Math.min(2 ** (33 - Math.clz32(entryCount)), this.slots.length) - 1;
    this.slots.fill(NONE, 0, this.slotMask + 1);
    this.values.length = 0;
    this.size = 0;
    let next = 0;
    for (const slice of slices) {
      if (!this.addSlice(slice, next)) return false;
      next += slice.endEntry - slice.firstEntry;
    }
    return true;
  }

  private addSlice({ entries, firstEntry, endEntry }: Slice, firstIndex: number): boolean {
    const { indexes } = this;
    const source = viewOf(entries.data);
    const isText = entries.offsets !== undefined;
    let index = firstIndex > 0 ? indexes[firstIndex - 1]! : NONE;
    for (let entry = firstEntry, next = firstIndex; entry < endEntry; entry++) {
      const start = offsetOf(entries, entry);
      const end = offsetOf(entries, entry + 1);
      // Most values repeat the one before, and need no hash.
      if (index === NONE || !this.holds(index, source, start, end))
        index = this.find(source, start, end, isText);
      if (index === NONE) return false;
      indexes[next++] = index;
    }
    return true;
  }

  private holds(index: number, source: DataView, start: number, end: number): boolean {
    const length = end - start;
    return (
      this.lengths[index] === length && areSame(source, start, this.values.view, this.starts[index]!, length)
    );
  }

  /** Adds the value if it is new. */
  private find(source: DataView, start: number, end: number, isText: boolean): number {
    const { slots, slotMask } = this;
    const hash = hashOf(source, start, end);
    for (let probe = 0; probe < maxDictionaryProbes; probe++) {
      const slot = (hash + probe) & slotMask;
      if (slots[slot] === NONE) slots[slot] = this.add(source, start, end, isText);
      else if (!this.holds(slots[slot]!, source, start, end)) continue;
      return slots[slot]!;
    }
    return NONE;
  }

  private add(source: DataView, start: number, end: number, isText: boolean): number {
    const { values } = this;
    const length = end - start;
    if (this.size === maxDictionaryValues || values.length > maxDictionaryBytes) return NONE;
    values.reserve(LENGTH_BYTES + length);
    if (isText) values.length = values.bytes.writeInt32LE(length, values.length);
    copyRange(source, start, end, values.view, values.length);
    this.starts[this.size] = values.length;
    this.lengths[this.size] = length;
    values.length += length;
    return this.size++;
  }
}
