import { isUtf8 } from 'node:buffer';
import { isAscii } from '../codec/byte-ranges.ts';
import { ByteSink } from '../codec/byte-sink.ts';
import { RequestError } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import type { ValueType } from '../table/columns.ts';
import type { ColumnSource, Rows } from './batch.ts';
import type { ColumnKind } from './column-layout.ts';
import { CELL_WORDS, DEAD, sortCells } from './sort-cells.ts';

const doubleView = new Float64Array(1);
const doubleWords = new Int32Array(doubleView.buffer);

/** The memory of the last builder to finish. Fresh memory costs more to touch than a request does to decode. */
let spare: { readonly arena: ByteSink; readonly cells: Int32Array } | undefined;

/**
 * Gathers a request's values with no object or string for any of them.
 *
 * Each value is a cell of four integers in one log: its column, its owner (a row, or a run of rows), and
 * either its 64 bits or its range in `arena`. The arena starts as a copy of the request, so a decoder
 * passes the offsets that it reads at. Dropping a bad row only shortens the log.
 */
export class RowsBuilder {
  readonly arena: ByteSink;
  readonly columns: ColumnKind[] = [];
  cells: Int32Array;
  cellCount = 0;
  rowCount = 0;
  /** Different for every row and run begun, so that a key can tell when it comes twice in one. */
  stamp = 0;
  /** Texts that were not valid UTF-8. */
  repairedTexts = 0;

  private owner = 0;
  private rowStart = 0;
  private readonly runBounds: number[] = [];
  /** For each column, its latest cell and the stamp that it was made under. */
  private readonly latestCell: number[] = [];
  private readonly latestStamp: number[] = [];
  private readonly constants = new Map<string, readonly [number, number]>();

  constructor(source: Uint8Array) {
    this.arena = spare?.arena ?? new ByteSink();
    this.cells = spare?.cells ?? new Int32Array(CELL_WORDS * 1024);
    spare = undefined;
    this.arena.length = 0;
    this.arena.reserve(Math.ceil(source.length * 1.3));
    this.arena.range(source, 0, source.length);
  }

  /** A column belongs to rows or to runs, never to both. */
  addColumn(source: ColumnSource, type: ValueType): number {
    this.latestCell.push(0);
    this.latestStamp.push(-1);
    return this.columns.push({ source, type }) - 1;
  }

  /** Values set from now until the next row or run begins hold for every row up to `endRun`. */
  beginRun(): number {
    const run = this.runBounds.length / 2;
    this.runBounds.push(this.rowCount, this.rowCount);
    this.owner = ~run;
    this.stamp++;
    return run;
  }

  endRun(run: number): void {
    this.runBounds[2 * run + 1] = this.rowCount;
  }

  beginRow(): void {
    this.owner = this.rowCount;
    this.rowStart = this.cellCount;
    this.stamp++;
  }

  endRow(): void {
    this.rowCount++;
  }

  dropRow(): void {
    this.cellCount = this.rowStart;
  }

  /** Takes back the cells from `first` up to `end`. */
  erase(first: number, end: number): void {
    for (let cell = first; cell < end; cell++) this.cells[cell * CELL_WORDS] = DEAD;
  }

  /** A 64-bit value as its two halves, or a range of the arena that needs no check. The last one set wins. */
  set(column: number, lowOrStart: number, highOrEnd: number): void {
    if (this.latestStamp[column] === this.stamp) this.cells[this.latestCell[column]! * CELL_WORDS] = DEAD;
    this.latestStamp[column] = this.stamp;
    this.latestCell[column] = this.cellCount;
    const at = this.cellCount++ * CELL_WORDS;
    if (at === this.cells.length) this.growCells();
    const { cells } = this;
    cells[at] = column;
    cells[at + 1] = this.owner;
    cells[at + 2] = lowOrStart;
    cells[at + 3] = highOrEnd;
  }

  /** A whole number within ±2^53. */
  setInt(column: number, value: number): void {
    this.set(column, value | 0, Math.floor(value / 2 ** 32));
  }

  setBigInt(column: number, value: bigint): void {
    this.set(column, Number(BigInt.asIntN(32, value)), Number(value >> 32n));
  }

  setDouble(column: number, value: number): void {
    doubleView[0] = value;
    this.set(column, doubleWords[0]!, doubleWords[1]!);
  }

  /** A range of the arena that should be UTF-8. Bytes that are not become U+FFFD. */
  setText(column: number, start: number, end: number): void {
    const { arena } = this;
    if (isAscii(arena.view, start, end) || isUtf8(arena.bytes.subarray(start, end))) {
      this.set(column, start, end);
      return;
    }
    this.repairedTexts++;
    const repairedAt = arena.length;
    arena.text(arena.bytes.toString('utf8', start, end));
    this.set(column, repairedAt, arena.length);
  }

  /** One of a few texts that recur, such as the names of an enum. */
  setConstant(column: number, text: string): void {
    let range = this.constants.get(text);
    if (!range) {
      const start = this.arena.length;
      this.arena.text(text);
      range = [start, this.arena.length];
      this.constants.set(text, range);
    }
    this.set(column, range[0], range[1]);
  }

  /** What to tell the sender, if any text was not valid UTF-8. */
  repairNote(): string | undefined {
    if (this.repairedTexts === 0) return undefined;
    return `Invalid UTF-8 was replaced with U+FFFD in ${this.repairedTexts} of the texts.`;
  }

  /** The builder must not be used afterwards. */
  finish(): Rows {
    const { rowCount, columns, runBounds, arena, cells } = this;
    const log = {
      cells: cells.subarray(0, this.cellCount * CELL_WORDS),
      columns,
      runBounds,
      rowCount,
      arena: arena.view,
    };
    if (arena.bytes.length + cells.byteLength <= ingestLimits.maxSpareBytes) spare = { arena, cells };
    return { rowCount, columns: sortCells(log) };
  }

  private growCells(): void {
    if (this.cellCount > ingestLimits.maxValues) {
      const message = `The request has more than ${ingestLimits.maxValues} values. Send smaller batches.`;
      throw new RequestError(413, 'too_many_values', message);
    }
    const grown = new Int32Array(Math.min(this.cells.length * 2, ingestLimits.maxValues * CELL_WORDS));
    grown.set(this.cells);
    this.cells = grown;
  }
}
