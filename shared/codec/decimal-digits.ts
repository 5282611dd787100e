import type { ByteSink } from './byte-sink.ts';

const PART_DIGITS = 6;
const PART = 10 ** PART_DIGITS;
const WORD = 2 ** 32;

/** Writes an unsigned 64-bit integer in decimal from its halves, with no `bigint` or string in between. */
export function writeUnsigned64(sink: ByteSink, low: number, high: number): void {
  // Long division by a million, in which every step is exact as a double.
  const upper = Math.floor((high >>> 0) / PART);
  const rest = ((high >>> 0) - upper * PART) * WORD + (low >>> 0);
  const lower = Math.floor(rest / PART);
  const millions = upper * WORD + lower;
  if (millions > 0) writeUnsigned64(sink, millions | 0, upper);
  const last = (rest - lower * PART) | 0;
  writeDigits(sink, last, millions > 0 ? PART_DIGITS : digitCount(last));
}

function digitCount(value: number): number {
  let count = 1;
  for (let limit = 10; limit <= value; limit *= 10) count++;
  return count;
}

function writeDigits(sink: ByteSink, value: number, count: number): void {
  sink.reserve(count);
  const { bytes, length } = sink;
  for (let at = length + count - 1, rest = value; at >= length; at--, rest = (rest / 10) | 0)
    bytes[at] = 0x30 + (rest % 10);
  sink.length = length + count;
}
