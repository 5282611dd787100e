import { WORD_BYTES } from '../batch/batch.ts';
import { firstRowOf, offsetOf, rowsOf, type Slice } from './parquet-column.ts';
import type { RunEncoder } from './run-encoder.ts';

/** The rows of one data page, and the slices that lie in them. */
export interface Page {
  readonly slices: readonly Slice[];
  readonly firstRow: number;
  readonly endRow: number;
}

/** Definition levels. A list is defined one level deeper for having items, and one more for each not being null. */
const NULL = 0;
const PRESENT = 1;
const ITEM = 3;

/** Repetition levels. */
const NEW_ROW = 0;
const SAME_ROW = 1;

/** Which rows have a value. */
export function writeDefinitions(runs: RunEncoder, { slices, firstRow, endRow }: Page): void {
  runs.begin(1);
  let row = firstRow;
  for (const slice of slices) {
    const { firstEntry, endEntry, from, to, shift } = slice;
    if (endEntry - firstEntry === to - from) {
      runs.add(NULL, from + shift - row);
      runs.add(PRESENT, to - from);
      row = to + shift;
      continue;
    }
    for (let entry = firstEntry; entry < endEntry; entry++) {
      const start = firstRowOf(slice, entry);
      const rows = rowsOf(slice, entry);
      runs.add(NULL, start - row);
      runs.add(PRESENT, rows);
      row = start + rows;
    }
  }
  runs.add(NULL, endRow - row);
  runs.finish();
}

/** Where each row's list begins. Returns the number of levels: one for each item, or for a row without any. */
export function writeListRepetitions(runs: RunEncoder, page: Page): number {
  let levelCount = page.endRow - page.firstRow;
  runs.begin(1);
  walkLists(
    page,
    (rows) => runs.add(NEW_ROW, rows),
    (items) => {
      const later = Math.max(items - 1, 0);
      runs.add(NEW_ROW, 1);
      runs.add(SAME_ROW, later);
      levelCount += later;
    },
  );
  runs.finish();
  return levelCount;
}

export function writeListDefinitions(runs: RunEncoder, page: Page): void {
  runs.begin(2);
  walkLists(
    page,
    (rows) => runs.add(NULL, rows),
    (items) => (items === 0 ? runs.add(PRESENT, 1) : runs.add(ITEM, items)),
  );
  runs.finish();
}

function walkLists(page: Page, onNulls: (rows: number) => void, onList: (items: number) => void): void {
  let row = page.firstRow;
  for (const slice of page.slices) {
    for (let entry = slice.firstEntry; entry < slice.endEntry; entry++) {
      const start = firstRowOf(slice, entry);
      const end = start + rowsOf(slice, entry);
      const items = (offsetOf(slice.entries, entry + 1) - offsetOf(slice.entries, entry)) / WORD_BYTES;
      onNulls(start - row);
      for (row = start; row < end; row++) onList(items);
    }
  }
  onNulls(page.endRow - row);
}
