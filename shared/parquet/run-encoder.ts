import type { ByteSink } from '../codec/byte-sink.ts';
import { packBits, writeVarint } from './bit-packing.ts';

/** Bit-packed values come in groups of this many. */
const GROUP = 8;
/** A shorter run is bit-packed. */
const MIN_RUN = 16;
/** As many as a header of one byte can count. */
const MAX_PACKED = 63 * GROUP;

/**
 * Parquet's hybrid of runs and bit-packing, in which levels and dictionary indexes are stored.
 * A run costs the same however long it is, and so do the nulls of a sparse column.
 */
export class RunEncoder {
  private readonly packed = new Float64Array(MAX_PACKED);
  private packedCount = 0;
  private bitWidth = 0;
  private value = 0;
  private count = 0;

  constructor(private readonly sink: ByteSink) {}

  begin(bitWidth: number): void {
    this.bitWidth = bitWidth;
    this.packedCount = 0;
    this.count = 0;
  }

  add(value: number, count: number): void {
    if (value !== this.value && count > 0) {
      this.endRun();
      this.value = value;
    }
    this.count += count;
  }

  finish(): void {
    this.endRun();
    // Readers know how many values there are, and ignore the padding.
    while (this.packedCount % GROUP !== 0) this.packed[this.packedCount++] = 0;
    this.writePacked();
  }

  private endRun(): void {
    const { value, packed, sink } = this;
    let { count } = this;
    this.count = 0;
    while (count > 0 && (count < MIN_RUN || this.packedCount % GROUP !== 0)) {
      packed[this.packedCount++] = value;
      count--;
      if (this.packedCount === MAX_PACKED) this.writePacked();
    }
    if (count === 0) return;
    this.writePacked();
    writeVarint(sink, 2 * count);
    for (let shift = 0; shift < this.bitWidth; shift += 8) sink.byte(value >>> shift);
  }

  private writePacked(): void {
    if (this.packedCount === 0) return;
    this.sink.byte(2 * (this.packedCount / GROUP) + 1);
    packBits(this.sink, this.packed, 0, this.packedCount, this.bitWidth);
    this.packedCount = 0;
  }
}
