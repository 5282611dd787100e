import { passesAll, whereOf } from '../explore/filters.ts';
import { bounded, earlier, type Interval, later } from '../explore/row-times.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { Source, Statement } from '../explore/source.ts';
import type { TracesQuery } from './trace-schemas.ts';

/** Traces with a span that starts in `range` and passes `search`. The status and durations are the whole trace's. */
export interface TraceScan
  extends Pick<TracesQuery, 'sort' | 'limit' | 'status' | 'min_duration' | 'max_duration'> {
  readonly search: Search;
  readonly range: Interval;
  readonly after?: Pick<FoundTrace, 'key' | 'id'>;
}

/** Its `start` and `end` are those of the spans that were within reach. */
export interface FoundTrace extends Interval {
  readonly id: string;
  /** Traces go by this and then by id, both from the greatest down. */
  readonly key: bigint;
}

/** The end stays inside 64 bits, whatever was sent. */
export const spanEndSql = 'p_time_ns + least(duration_ns, 9223372036854775806 - p_time_ns)';
const startSql = 'min(p_time_ns)';
const durationSql = `max(${spanEndSql}) - ${startSql}`;

const keySql: Readonly<Record<TraceScan['sort'], string>> = {
  newest: startSql,
  slowest: durationSql,
  // The end of an id is its random part.
  sample: 'from_base(substr(trace_id, -12), 16)',
};

export async function findTraces(source: Source, scan: TraceScan): Promise<FoundTrace[]> {
  const { range, sort, after, limit } = scan;
  if (sort !== 'newest') return findStartingIn(source, scan, range);
  // A trace may start before the range, so a cursor may too.
  const end = after ? later(earlier(after.key + 1n, range.end), range.start + 1n) : range.end;
  const found = new Map<string, FoundTrace>();
  const windows = [...source.times.windows({ start: range.start, end }, 'newest')];
  for (const window of windows.length > 0 ? windows : [bounded({ start: range.start, end })]) {
    for (const trace of await findStartingIn(source, { ...scan, limit: limit - found.size }, window)) {
      if (!found.has(trace.id)) found.set(trace.id, trace);
    }
    if (found.size >= limit) break;
  }
  return [...found.values()];
}

/** A trace belongs to the window that holds its start, or to the oldest if it starts before the range. */
async function findStartingIn(source: Source, scan: TraceScan, window: Interval): Promise<FoundTrace[]> {
  const { search, range, sort, after, limit, status, min_duration, max_duration } = scan;
  const key = keySql[sort];
  const inRange = `p_time_ns >= ${range.start} AND p_time_ns < ${range.end}`;
  const hasSpan = (condition: string): string =>
    `trace_id IN (SELECT trace_id FROM ${source.from} WHERE ${condition})`;
  const statement: Statement = (parameter) => {
    const where = allOf(
      !passesAll(search) && hasSpan(`${inRange} AND ${whereOf(source, search)(parameter)}`),
      status === 'error' && hasSpan("status_code = 'error'"),
    );
    const having = allOf(
      `count_if(${inRange}) > 0`,
      `${startSql} < ${window.end}`,
      window.start > range.start && `${startSql} >= ${window.start}`,
      status === 'ok' && "count_if(status_code = 'error') = 0",
      min_duration !== undefined && `${durationSql} >= ${min_duration}`,
      max_duration !== undefined && `${durationSql} <= ${max_duration}`,
      after && `(${key} < ${after.key} OR ${key} = ${after.key} AND trace_id < ${parameter(after.id)})`,
    );
    return `
      SELECT trace_id, ${key}, ${startSql}, max(${spanEndSql}) FROM ${source.from}
      WHERE ${where} GROUP BY trace_id HAVING ${having} ORDER BY 2 DESC, 1 DESC LIMIT ${limit}`;
  };
  const rows = await source.read(statement, source.times.withReach(window));
  return rows.map((row) => {
    const [id = '', key = 0, start = 0, end = 0] = row.map(String);
    return { id, key: BigInt(key), start: BigInt(start), end: BigInt(end) + 1n };
  });
}

function allOf(...conditions: readonly (string | false | undefined)[]): string {
  return conditions.filter(Boolean).join(' AND ') || 'true';
}

/** A range that holds the spans of all these traces, as far as a search can know. */
export function rangeHolding(source: Source, traces: readonly FoundTrace[]): Interval {
  const start = traces.map((trace) => trace.start).reduce(earlier);
  const end = traces.map((trace) => trace.end).reduce(later);
  return { start, end: source.times.withReach({ start, end }).end };
}
