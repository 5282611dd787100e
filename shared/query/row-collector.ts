import type { ResultShape } from './query-engine.ts';
import type { Value } from './values.ts';

type Row = readonly Value[];

/** The longest that a number prints, as `-0.0000012345678901234567` does; and a character, as `\u0000`. */
const MAX_SCALAR_BYTES = 25;
const MAX_CHARACTER_BYTES = 6;

/** Gathers an engine's rows up to the limits on an answer. */
export class RowCollector {
  readonly rows: Row[] = [];
  truncated = false;
  /** Printing a row to measure it costs more than reading it, so this is only a bound until that passes the limit. */
  private sizeBytes = 0;
  private isExact = false;

  constructor(private readonly shape: ResultShape) {}

  /** False when the row did not fit, and the engine should stop reading. */
  add(row: Row): boolean {
    const { maxRows, maxBytes } = this.shape;
    let sizeBytes = this.sizeBytes + (this.isExact ? sizeOfRow(row) : boundOf(row) + ','.length);
    if (sizeBytes > maxBytes && !this.isExact) {
      this.isExact = true;
      this.sizeBytes = sizeOfRows(this.rows);
      sizeBytes = this.sizeBytes + sizeOfRow(row);
    }
    this.truncated = this.rows.length === maxRows || sizeBytes > maxBytes;
    if (this.truncated) return false;
    this.rows.push(row);
    this.sizeBytes = sizeBytes;
    return true;
  }
}

/** As JSON. */
export function sizeOfRows(rows: readonly Row[]): number {
  return rows.reduce((sum, row) => sum + sizeOfRow(row), 0);
}

function sizeOfRow(row: Row): number {
  return Buffer.byteLength(JSON.stringify(row)) + ','.length;
}

/** Never less than the value's size as JSON. */
function boundOf(value: Value): number {
  if (typeof value === 'string') return value.length * MAX_CHARACTER_BYTES + '""'.length;
  if (value === null || typeof value !== 'object') return MAX_SCALAR_BYTES;
  if (!Array.isArray(value)) return boundOf(Object.entries(value));
  let bytes = '[]'.length;
  for (const item of value) bytes += boundOf(item) + ','.length;
  return bytes;
}
