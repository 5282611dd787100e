import { whereOf } from '../explore/filters.ts';
import { recordReader } from '../explore/records.ts';
import { earlier, type Interval, later } from '../explore/row-times.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { Source } from '../explore/source.ts';
import { logOf } from './log-of.ts';
import type { Log } from './log-schemas.ts';

export interface LogScan {
  readonly search: Search;
  readonly range: Interval;
  readonly sort: 'newest' | 'oldest';
  readonly limit: number;
  /** Logs to pass over, of the nanosecond at which the scan begins. */
  readonly skip?: number;
}

export interface FoundLogs {
  readonly logs: Log[];
  readonly hasMore: boolean;
}

/**
 * The first logs of a range. Those of one nanosecond go by their content, since a row has no id and files keep no
 * order, and a batch of JSON events is all dated alike. Their times are found first, which reads few columns, and
 * then only that stretch is read whole.
 */
export async function readLogs(source: Source, scan: LogScan): Promise<FoundLogs> {
  const { search, range, sort, limit } = scan;
  const times = await findTimes(source, scan);
  const [first, last] = [times[0], times.at(-1)];
  if (first === undefined || last === undefined) return { logs: [], hasMore: false };

  const reader = recordReader(source);
  const where = whereOf(source, search);
  const beginning = sort === 'newest' ? range.end - 1n : range.start;
  const skip = first === beginning ? (scan.skip ?? 0) : 0;
  const hasTies = skip > 0 || new Set(times).size < times.length;
  const direction = sort === 'newest' ? 'DESC NULLS LAST' : 'ASC NULLS FIRST';
  const order = Array.from({ length: hasTies ? reader.columnCount : 1 }, (_, at) => `${at + 1} ${direction}`);
  const rows = await source.read(
    (parameter) => `
      SELECT ${reader.select} FROM ${source.from} WHERE ${where(parameter)}
      ORDER BY ${order.join(', ')} OFFSET ${skip} LIMIT ${limit + 1}`,
    { start: earlier(first, last), end: later(first, last) + 1n },
  );
  // A commit between the two queries may add or take rows.
  const hasMore = Math.max(times.length, rows.length) > limit;
  return { logs: reader.read({ rows: rows.slice(0, limit) }).map(logOf), hasMore };
}

/** One more than the limit, if there are that many. */
async function findTimes(
  source: Source,
  { search, range, sort, limit, skip = 0 }: LogScan,
): Promise<bigint[]> {
  const where = whereOf(source, search);
  const times: bigint[] = [];
  let offset = skip;
  for (const window of source.times.windows(range, sort)) {
    const rows = await source.read(
      (parameter) => `
        SELECT p_time_ns FROM ${source.from} WHERE ${where(parameter)}
        ORDER BY 1 ${sort === 'newest' ? 'DESC' : 'ASC'} OFFSET ${offset} LIMIT ${limit + 1 - times.length}`,
      window,
    );
    for (const [time] of rows) times.push(BigInt(String(time)));
    if (times.length > limit) break;
    offset = 0;
  }
  return times;
}
