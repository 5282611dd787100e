import { copyBytes } from '../codec/byte-sink.ts';
import { RequestError } from '../errors.ts';
import { ingestLimits, tableLimits } from '../limits.ts';
import type { ValueType } from '../table/columns.ts';
import { type BatchColumn, type ColumnSource, isFixedSize, WORD_BYTES } from './batch.ts';
import { type ColumnShape, layoutSize, viewColumns } from './column-layout.ts';

export const CELL_WORDS = 4;
/** In place of the column of a cell that was taken back. */
export const DEAD = -1;

export interface ColumnKind {
  readonly source: ColumnSource;
  readonly type: ValueType;
}

/** See `RowsBuilder`. An owner below zero is `~run`, and `runBounds` has each run's first and end row. */
export interface CellLog {
  readonly cells: Int32Array;
  readonly columns: readonly ColumnKind[];
  readonly runBounds: readonly number[];
  readonly rowCount: number;
  readonly arena: Uint8Array;
}

/** Turns the log into columns in two passes: one to measure, one to copy. Empty columns are left out. */
export function sortCells(log: CellLog): BatchColumn[] {
  const { cells, runBounds, arena } = log;
  const shapes = measure(log);
  const storage = new Uint8Array(layoutSize(shapes));
  const storageWords = new Int32Array(storage.buffer);
  const columns = viewColumns(shapes, storage);
  const dataAt = Uint32Array.from(columns, ({ data }) => data.byteOffset);
  const filled = new Uint32Array(columns.length);
  for (let at = 0; at < cells.length; at += CELL_WORDS) {
    const index = cells[at]!;
    if (index === DEAD) continue;
    const { starts, ends, offsets } = columns[index]!;
    const entry = filled[index]!++;
    const owner = cells[at + 1]!;
    if (ends) {
      starts[entry] = runBounds[2 * ~owner]!;
      ends[entry] = runBounds[2 * ~owner + 1]!;
    } else {
      starts[entry] = owner;
    }
    if (offsets) {
      const offset = offsets[entry]!;
      copyBytes(arena, cells[at + 2]!, cells[at + 3]!, storage, dataAt[index]! + offset);
      offsets[entry + 1] = offset + cells[at + 3]! - cells[at + 2]!;
    } else {
      const word = (dataAt[index]! >>> 2) + 2 * entry;
      storageWords[word] = cells[at + 2]!;
      storageWords[word + 1] = cells[at + 3]!;
    }
  }
  return columns.filter(({ starts }) => starts.length > 0);
}

/** Also takes back the cells of runs that got no row. */
function measure({ cells, columns, runBounds, rowCount }: CellLog): ColumnShape[] {
  const isFixed = Uint8Array.from(columns, ({ type }) => Number(isFixedSize(type)));
  const entries = new Uint32Array(columns.length);
  const dataBytes = new Uint32Array(columns.length);
  const hasRuns = new Uint8Array(columns.length);
  let expandedBytes = 0;
  for (let at = 0; at < cells.length; at += CELL_WORDS) {
    const index = cells[at]!;
    if (index === DEAD) continue;
    const owner = cells[at + 1]!;
    const rows = owner < 0 ? runBounds[2 * ~owner + 1]! - runBounds[2 * ~owner]! : 1;
    if (rows === 0) {
      cells[at] = DEAD;
      continue;
    }
    const size = isFixed[index] ? WORD_BYTES : cells[at + 3]! - cells[at + 2]!;
    if (owner < 0) hasRuns[index] = 1;
    entries[index]!++;
    dataBytes[index]! += size;
    expandedBytes += size * rows;
  }
  // A null takes room too once the writer lays it out.
  checkExpandedSize(expandedBytes + 4 * rowCount * Math.min(columns.length, tableLimits.maxColumns));
  return columns.map(({ source, type }, index) => ({
    source,
    type,
    entries: entries[index]!,
    hasRuns: hasRuns[index] === 1,
    dataBytes: dataBytes[index]!,
  }));
}

function checkExpandedSize(bytes: number): void {
  if (bytes <= ingestLimits.maxExpandedBytes) return;
  throw new RequestError(
    413,
    'too_large',
    `As table rows, each with its resource's attributes, the request takes ${bytes} bytes; the limit is ${ingestLimits.maxExpandedBytes}. Send smaller batches.`,
  );
}
