import { exploreLimits } from '../limits.ts';
import type { Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { nsOfMs } from './durations.ts';

/** Nanoseconds. The start is included, and the end is not. */
export interface Interval {
  readonly start: bigint;
  readonly end: bigint;
}

export const LAST_NS = 2n ** 63n - 1n;

export const earlier = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const later = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** The part of a range in which rows can be. */
export function bounded({ start = 0n, end = LAST_NS }: Partial<Interval> = {}): Interval {
  const first = earlier(later(start, 0n), LAST_NS);
  return { start: first, end: later(earlier(end, LAST_NS), first) };
}

interface FileTimes extends Interval {
  readonly rows: number;
}

/** When a table's rows are, by its log alone. It steers how much a query takes on, and never what matches. */
export class RowTimes {
  private readonly files: readonly FileTimes[];

  constructor(snapshot?: Snapshot) {
    this.files = snapshot
      ? Array.from(snapshot.files.values(), (file) => {
          const { rowCount, columns } = parseStatistics(file, snapshot.schema);
          const { min = 0n, max = LAST_NS - 1n } = columns.get('p_time_ns') ?? {};
          return { start: BigInt(min), end: BigInt(max) + 1n, rows: rowCount };
        })
      : [];
  }

  /** From the first row to the last, within a range. Undefined when no file reaches into it. */
  extent(range: Interval): Interval | undefined {
    const files = this.files.filter(({ start, end }) => start < range.end && end > range.start);
    if (files.length === 0 || range.start >= range.end) return undefined;
    return {
      start: later(range.start, files.map(({ start }) => start).reduce(earlier)),
      end: earlier(range.end, files.map(({ end }) => end).reduce(later)),
    };
  }

  /**
   * A range in parts that touch, from one end, each with many times the rows of the one before. A search that stops
   * once its page is full then costs the same however long the history is, and a fruitless one takes few queries.
   */
  *windows(range: Interval, from: 'newest' | 'oldest'): Generator<Interval> {
    let rest = range;
    for (
      let rows: number = exploreLimits.firstWindowRows;
      this.extent(rest);
      rows *= exploreLimits.windowGrowth
    ) {
      const { start, end } = rest;
      const edge = this.edgeAfter(rows, rest, from);
      yield from === 'newest' ? { start: edge, end } : { start, end: edge };
      rest = from === 'newest' ? { start, end: edge } : { start: edge, end };
    }
  }

  /** A range with room around it for the other spans of its traces: as much as can be had cheaply. */
  withReach(range: Interval): Interval {
    const widenings = exploreLimits.traceReachesMs.map((ms) =>
      bounded({ start: range.start - nsOfMs(ms), end: range.end + nsOfMs(ms) }),
    );
    const allowed = this.rowsIn(range) + exploreLimits.maxReachRows;
    return widenings.find((wider) => this.rowsIn(wider) <= allowed) ?? widenings.at(-1) ?? range;
  }

  /** Where about `rows` lie behind, or the far end when little more would be left. */
  private edgeAfter(rows: number, range: Interval, from: 'newest' | 'oldest'): bigint {
    const extent = this.extent(range);
    if (!extent || this.rowsIn(range) <= 2 * rows) return from === 'newest' ? range.start : range.end;
    const part = (length: bigint): Interval =>
      from === 'newest'
        ? { start: extent.end - length, end: extent.end }
        : { start: extent.start, end: extent.start + length };
    let [short, long] = [0n, extent.end - extent.start];
    while (long - short > 1n + long / 16n) {
      const middle = (short + long) / 2n;
      if (this.rowsIn(part(middle)) < rows) short = middle;
      else long = middle;
    }
    return from === 'newest' ? part(long).start : part(long).end;
  }

  /** As if each file's rows were spread evenly over its times. */
  private rowsIn(range: Interval): number {
    return this.files.reduce((sum, { start, end, rows }) => {
      if (start >= range.end || end <= range.start) return sum;
      return sum + (rows * Number(earlier(end, range.end) - later(start, range.start))) / Number(end - start);
    }, 0);
  }
}
