import type { ResultShape } from './query-engine.ts';
import type { Value } from './values.ts';

/** Gathers an engine's rows up to the limits on an answer. */
export class RowCollector {
  readonly rows: (readonly Value[])[] = [];
  sizeBytes = 0;
  truncated = false;

  constructor(private readonly shape: ResultShape) {}

  /** False when the row did not fit, and the engine should stop reading. */
  add(row: readonly Value[]): boolean {
    const sizeBytes = this.sizeBytes + Buffer.byteLength(JSON.stringify(row)) + ','.length;
    this.truncated = this.rows.length === this.shape.maxRows || sizeBytes > this.shape.maxBytes;
    if (this.truncated) return false;
    this.rows.push(row);
    this.sizeBytes = sizeBytes;
    return true;
  }
}
