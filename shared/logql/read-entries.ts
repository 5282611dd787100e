import type { Interval } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { logqlLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { Pacer } from '../promql/pacer.ts';
import type { Entry } from './entry.ts';
import { type LogQuery, planScan, WHOLE_ENTRY } from './plan-scan.ts';

export interface EntryRequest {
  readonly range: Interval;
  readonly direction: 'backward' | 'forward';
  readonly limit: number;
  /** The least time between two entries that are returned. */
  readonly intervalNs?: bigint;
  readonly signal?: AbortSignal;
}

/** A page is this many times the one before, so that a filter which drops most lines takes few queries. */
const PAGE_GROWTH = 8;

/**
 * The first entries that the pipeline keeps, however many it drops. Those of one nanosecond go by their content,
 * since a row has no id and files keep no order.
 */
export async function readEntries(source: Source, query: LogQuery, request: EntryRequest): Promise<Entry[]> {
  const { range, limit, intervalNs = 0n } = request;
  const isBackward = request.direction === 'backward';
  const scan = planScan(source, query, WHOLE_ENTRY);
  const order = scan.select.map((_, at) => `${at + 1} ${isBackward ? 'DESC NULLS LAST' : 'ASC NULLS FIRST'}`);
  const pacer = new Pacer(request.signal);
  const entries: Entry[] = [];
  let size = scan.isExact ? limit : Math.min(limit * PAGE_GROWTH, logqlLimits.pageRows);
  let examined = 0;
  for (let window of source.times.windows(range, isBackward ? 'newest' : 'oldest')) {
    // The rows already seen of the nanosecond at which the rest of the window begins.
    let seen = { time: '', count: 0 };
    for (; ; size = Math.min(size * PAGE_GROWTH, logqlLimits.pageRows)) {
      const rows = await source.read(
        (parameter) => `
          SELECT ${scan.select.join(', ')} FROM ${source.from} WHERE ${scan.where(parameter)}
          ORDER BY ${order.join(', ')} OFFSET ${seen.count} LIMIT ${size}`,
        window,
      );
      for (const row of rows) {
        const entry = scan.entryOf(row);
        const gap = entry && entries.length > 0 ? entry.timeNs - (entries.at(-1)?.timeNs ?? 0n) : undefined;
        const isApart = gap === undefined || (isBackward ? -gap : gap) >= intervalNs;
        if (entry && isApart && entries.push(entry) === limit) return entries;
        const time = String(row[0]);
        seen = { time, count: time === seen.time ? seen.count + 1 : 1 };
        if (pacer.isDue()) await pacer.pause();
      }
      examined += rows.length;
      if (examined > logqlLimits.maxExaminedLines) throw tooManyLines();
      if (rows.length < size) break;
      window = isBackward
        ? { ...window, end: BigInt(seen.time) + 1n }
        : { ...window, start: BigInt(seen.time) };
    }
  }
  return entries;
}

export function tooManyLines(): Error {
  return tooMany('lines to be examined one by one', logqlLimits.maxExaminedLines);
}
