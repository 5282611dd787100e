import { createHash } from 'node:crypto';
import { isFixedSize } from '../batch/batch.ts';
import type { RowsBuilder } from '../batch/rows-builder.ts';
import { CELL_WORDS, DEAD } from '../batch/sort-cells.ts';
import { keyId } from '../table/columns.ts';

/** With every key, these make a series what it is in OTLP's data model. */
const identifyingColumns: ReadonlySet<string> = new Set([
  'scope_name',
  'scope_version',
  'metric_name',
  'metric_type',
  'metric_unit',
  'aggregation_temporality',
  'is_monotonic',
]);

/** Two independent 32-bit lanes. */
export type SeriesHash = readonly [number, number];

export const noSeries: SeriesHash = [0, 0];

/**
 * Computes `series_id`: a sum of hashes, one for each identifying value, so that their order does not
 * count and a resource is hashed once for all its points. Stored ids depend on every constant here.
 */
export class SeriesIds {
  /** By column number; null for a column that does not identify. */
  private readonly seeds: (SeriesHash | null | undefined)[] = [];
  private readonly idBytes = Buffer.alloc(8);

  constructor(private readonly builder: RowsBuilder) {}

  /** `base` plus the values that the builder got since `firstCell`. */
  extend(base: SeriesHash, firstCell: number): SeriesHash {
    const { cells, cellCount, columns, arena } = this.builder;
    let [sumA, sumB] = base;
    for (let at = firstCell * CELL_WORDS; at < cellCount * CELL_WORDS; at += CELL_WORDS) {
      const column = cells[at]!;
      const seed = column === DEAD ? null : this.seedOf(column);
      if (!seed) continue;
      let [a, b] = seed;
      const first = cells[at + 2]!;
      const second = cells[at + 3]!;
      if (isFixedSize(columns[column]!.type)) {
        a = mixA(mixA(a, first), second);
        b = mixB(mixB(b, first), second);
      } else {
        for (let index = first; index < second; index++) {
          a = mixA(a, arena.bytes[index]!);
          b = mixB(b, arena.bytes[index]!);
        }
      }
      // Each lane takes in the other, so that every bit of the value reaches every bit of both sums.
      sumA = (sumA + mixA(mixB(a, b), a)) | 0;
      sumB = (sumB + mixB(mixA(b, a), b)) | 0;
    }
    return [sumA, sumB];
  }

  set(column: number, [a, b]: SeriesHash): void {
    const { arena } = this.builder;
    this.idBytes.writeInt32BE(a, 0);
    this.idBytes.writeInt32BE(b, 4);
    arena.hex(this.idBytes, 0, 8);
    this.builder.set(column, arena.length - 16, arena.length);
  }

  private seedOf(column: number): SeriesHash | null {
    let seed = this.seeds[column];
    if (seed !== undefined) return seed;
    const { source, type } = this.builder.columns[column]!;
    seed = null;
    if (typeof source !== 'string' || identifyingColumns.has(source)) {
      const name = typeof source === 'string' ? source : keyId(source);
      const digest = createHash('sha256').update(`${type}:${name}`).digest();
      seed = [digest.readInt32LE(0), digest.readInt32LE(4)];
    }
    this.seeds[column] = seed;
    return seed;
  }
}

function mixA(state: number, input: number): number {
  const product = Math.imul(state ^ input, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixB(state: number, input: number): number {
  const product = Math.imul((state + input) | 0, 0x85ebca77);
  return product ^ (product >>> 13);
}
