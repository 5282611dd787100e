import { WORD_BYTES } from '../batch/batch.ts';
import { copyRange, viewOf } from '../codec/byte-ranges.ts';
import type { ByteSink } from '../codec/byte-sink.ts';
import type { ValueType } from '../table/columns.ts';
import { isList, offsetOf, rowsOf, type Slice } from './parquet-column.ts';

/** Before each text. */
export const LENGTH_BYTES = 4;

/** Parquet's PLAIN encoding: a value for each row that has one. */
export function writePlain(sink: ByteSink, type: ValueType, slices: readonly Slice[]): void {
  if (type === 'bool' || type === 'empty') writeBooleans(sink, slices);
  else
    for (const slice of slices)
      (slice.entries.offsets && !isList(type) ? writeTexts : writeWords)(sink, slice);
}

function writeTexts(sink: ByteSink, slice: Slice): void {
  const { entries } = slice;
  const source = viewOf(entries.data);
  for (let entry = slice.firstEntry; entry < slice.endEntry; entry++) {
    const start = offsetOf(entries, entry);
    const end = offsetOf(entries, entry + 1);
    for (let rows = rowsOf(slice, entry); rows > 0; rows--) {
      sink.reserve(LENGTH_BYTES + end - start);
      sink.view.setInt32(sink.length, end - start, true);
      copyRange(source, start, end, sink.view, sink.length + LENGTH_BYTES);
      sink.length += LENGTH_BYTES + end - start;
    }
  }
}

function writeWords(sink: ByteSink, slice: Slice): void {
  const { entries, firstEntry, endEntry } = slice;
  if (!entries.ends) {
    sink.range(entries.data, offsetOf(entries, firstEntry), offsetOf(entries, endEntry));
    return;
  }
  for (let entry = firstEntry; entry < endEntry; entry++) {
    for (let rows = rowsOf(slice, entry); rows > 0; rows--)
      sink.range(entries.data, offsetOf(entries, entry), offsetOf(entries, entry + 1));
  }
}

function writeBooleans(sink: ByteSink, slices: readonly Slice[]): void {
  let count = 0;
  for (const slice of slices) {
    for (let entry = slice.firstEntry; entry < slice.endEntry; entry++) {
      const bit = slice.entries.data[entry * WORD_BYTES]!;
      for (let rows = rowsOf(slice, entry); rows > 0; rows--, count++) {
        if (count % 8 === 0) sink.byte(0);
        sink.bytes[sink.length - 1]! |= bit << (count % 8);
      }
    }
  }
}
