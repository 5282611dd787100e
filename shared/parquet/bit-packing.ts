import type { ByteSink } from '../codec/byte-sink.ts';

/** The most bits that fit a 32-bit integer beside the seven that may be waiting for their byte. */
const PIECE_BITS = 24;
const PIECE_MASK = 2 ** PIECE_BITS - 1;

/** The bits that a whole number up to 2^53 needs. */
export function bitWidthOf(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(value / 2 ** 32);
}

/** ULEB128, of a whole number up to 2^53. */
export function writeVarint(sink: ByteSink, value: number): void {
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) sink.byte((rest & 0x7f) | 0x80);
  sink.byte(rest);
}

/** Writes the values from `start` up to `end`, a multiple of eight of them, lowest bit first. */
export function packBits(
  sink: ByteSink,
  values: Float64Array,
  start: number,
  end: number,
  bitWidth: number,
): void {
  sink.reserve(((end - start) / 8) * bitWidth);
  const { bytes } = sink;
  let { length } = sink;
  let waiting = 0;
  let waitingBits = 0;
  for (let index = start; index < end; index++) {
    let value = values[index]!;
    for (let left = bitWidth; left > 0; left -= PIECE_BITS, value /= PIECE_MASK + 1) {
      waiting |= (value & PIECE_MASK) << waitingBits;
      waitingBits += Math.min(left, PIECE_BITS);
      for (; waitingBits >= 8; waitingBits -= 8, waiting >>= 8) bytes[length++] = waiting;
    }
  }
  sink.length = length;
}
