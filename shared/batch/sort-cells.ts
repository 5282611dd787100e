import { copyRange } from '../codec/byte-ranges.ts';
import { RequestError } from '../errors.ts';
import { ingestLimits, tableLimits } from '../limits.ts';
import { type BatchColumn, isFixedSize, WORD_BYTES } from './batch.ts';
import { allocateColumns, type ColumnKind, type ColumnShape, viewColumns } from './column-layout.ts';

export const CELL_WORDS = 4;
/** In place of the column of a cell that was taken back. */
export const DEAD = -1;

/** See `RowsBuilder`. An owner below zero is `~run`, and `runBounds` has each run's first and end row. */
export interface CellLog {
  readonly cells: Int32Array;
  readonly columns: readonly ColumnKind[];
  readonly runBounds: readonly number[];
  readonly rowCount: number;
  readonly arena: DataView;
}

/** Where a column's next entry goes, as indexes into its buffer, so that the copying loop reads no object. */
const CURSOR_WORDS = 5;
const STARTS = 0;
const ENDS = 1;
const OFFSETS = 2;
const DATA_START = 3;
const DATA = 4;

/** What the first pass counts for each column. */
const TALLY_WORDS = 4;
const ENTRIES = 0;
const DATA_BYTES = 1;
const HAS_RUNS = 2;
const IS_FIXED = 3;

/** Turns the log into columns in two passes: one to measure, one to copy. Empty columns are left out. */
export function sortCells(log: CellLog): readonly BatchColumn[] {
  const measured = measure(log);
  const shapes = measured.filter(({ entries }) => entries > 0);
  const packed = allocateColumns(shapes);
  const columns = viewColumns(packed);
  const cursors = new Int32Array(measured.length * CURSOR_WORDS);
  let next = 0;
  for (const [index, { entries }] of measured.entries()) {
    if (entries === 0) continue;
    const { starts, ends, offsets, data } = columns[next++]!;
    const at = index * CURSOR_WORDS;
    cursors[at + STARTS] = starts.byteOffset >>> 2;
    if (ends) cursors[at + ENDS] = ends.byteOffset >>> 2;
    if (offsets) cursors[at + OFFSETS] = (offsets.byteOffset >>> 2) + 1;
    cursors[at + DATA_START] = data.byteOffset;
    cursors[at + DATA] = data.byteOffset;
  }
  const { buffer } = packed.bytes;
  copyCells(log, cursors, new Int32Array(buffer), new DataView(buffer));
  return columns;
}

function copyCells(
  { cells, runBounds, arena }: CellLog,
  cursors: Int32Array,
  words: Int32Array,
  view: DataView,
): void {
  for (let cell = 0; cell < cells.length; cell += CELL_WORDS) {
    if (cells[cell] === DEAD) continue;
    const at = cells[cell]! * CURSOR_WORDS;
    const owner = cells[cell + 1]!;
    const first = cells[cell + 2]!;
    const second = cells[cell + 3]!;
    const data = cursors[at + DATA]!;
    words[cursors[at + STARTS]!++] = owner < 0 ? runBounds[2 * ~owner]! : owner;
    if (owner < 0) words[cursors[at + ENDS]!++] = runBounds[2 * ~owner + 1]!;
    if (cursors[at + OFFSETS] === 0) {
      words[data >> 2] = first;
      words[(data >> 2) + 1] = second;
      cursors[at + DATA] = data + WORD_BYTES;
    } else {
      copyRange(arena, first, second, view, data);
      cursors[at + DATA] = data + second - first;
      words[cursors[at + OFFSETS]!++] = data + second - first - cursors[at + DATA_START]!;
    }
  }
}

function measure({ cells, columns, runBounds, rowCount }: CellLog): ColumnShape[] {
  const tallies = new Int32Array(columns.length * TALLY_WORDS);
  columns.forEach(({ type }, index) => {
    tallies[index * TALLY_WORDS + IS_FIXED] = Number(isFixedSize(type));
  });
  // A null takes room too once a reader lays it out.
  const nullBytes = 4 * rowCount * Math.min(columns.length, tableLimits.maxColumns);
  checkExpandedSize(tallyCells(cells, runBounds, tallies) + nullBytes);
  return columns.map(({ source, type }, index) => ({
    source,
    type,
    entries: tallies[index * TALLY_WORDS + ENTRIES]!,
    hasRuns: tallies[index * TALLY_WORDS + HAS_RUNS] === 1,
    dataBytes: tallies[index * TALLY_WORDS + DATA_BYTES]!,
  }));
}

/** Returns the values' size as rows. Also takes back the cells of runs that got no row. */
function tallyCells(cells: Int32Array, runBounds: readonly number[], tallies: Int32Array): number {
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
    const tally = index * TALLY_WORDS;
    const size = tallies[tally + IS_FIXED] === 1 ? WORD_BYTES : cells[at + 3]! - cells[at + 2]!;
    if (owner < 0) tallies[tally + HAS_RUNS] = 1;
    tallies[tally + ENTRIES]!++;
    tallies[tally + DATA_BYTES]! += size;
    expandedBytes += size * rows;
  }
  return expandedBytes;
}

function checkExpandedSize(bytes: number): void {
  if (bytes <= ingestLimits.maxExpandedBytes) return;
  throw new RequestError(
    413,
    'too_large',
    `As table rows, each with its resource's attributes, the request takes ${bytes} bytes; the limit is ${ingestLimits.maxExpandedBytes}. Send smaller batches.`,
  );
}
