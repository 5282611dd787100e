import { WORD_BYTES } from '../batch/batch.ts';
import { viewOf } from '../codec/byte-ranges.ts';
import type { ByteSink } from '../codec/byte-sink.ts';
import { bitWidthOf, packBits, writeVarint } from './bit-packing.ts';
import { rowsOf, type Slice, valueCountOf } from './parquet-column.ts';

const MINIBLOCK = 32;
const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;

const deltas = new Float64Array(BLOCK);

/** Parquet's DELTA_BINARY_PACKED, for values so close together that their differences are exact as doubles. */
export function writeDeltas(sink: ByteSink, slices: readonly Slice[]): void {
  const first = viewOf(slices[0]!.entries.data).getBigInt64(slices[0]!.firstEntry * WORD_BYTES, true);
  for (const field of [BLOCK, MINIBLOCKS, valueCountOf(slices)]) writeVarint(sink, field);
  writeFirstValue(sink, first);
  let previousLow = 0;
  let previousHigh = 0;
  // The first value has no delta.
  let count = -1;
  for (const slice of slices) {
    const view = viewOf(slice.entries.data);
    for (let entry = slice.firstEntry; entry < slice.endEntry; entry++) {
      const low = view.getUint32(entry * WORD_BYTES, true);
      const high = view.getInt32(entry * WORD_BYTES + 4, true);
      for (let rows = rowsOf(slice, entry); rows > 0; rows--) {
        if (count >= 0) deltas[count] = (high - previousHigh) * 2 ** 32 + (low - previousLow);
        previousLow = low;
        previousHigh = high;
        if (++count < BLOCK) continue;
        writeBlock(sink, count);
        count = 0;
      }
    }
  }
  if (count > 0) writeBlock(sink, count);
}

/** As a zigzag varint. */
function writeFirstValue(sink: ByteSink, value: bigint): void {
  let rest = (value << 1n) ^ (value >> 63n);
  for (; rest >= 0x80n; rest >>= 7n) sink.byte(Number(rest & 0x7fn) | 0x80);
  sink.byte(Number(rest));
}

function writeBlock(sink: ByteSink, count: number): void {
  let least = deltas[0]!;
  for (let index = 1; index < count; index++) least = Math.min(least, deltas[index]!);
  writeVarint(sink, least < 0 ? -2 * least - 1 : 2 * least);
  const widthsAt = sink.length;
  for (let miniblock = 0; miniblock < MINIBLOCKS; miniblock++) sink.byte(0);
  deltas.fill(least, count);
  for (let start = 0; start < count; start += MINIBLOCK) {
    let greatest = 0;
    for (let index = start; index < start + MINIBLOCK; index++) {
      deltas[index]! -= least;
      greatest = Math.max(greatest, deltas[index]!);
    }
    const bitWidth = bitWidthOf(greatest);
    sink.bytes[widthsAt + start / MINIBLOCK] = bitWidth;
    packBits(sink, deltas, start, start + MINIBLOCK, bitWidth);
  }
}
