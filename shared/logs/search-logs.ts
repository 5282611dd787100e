import { decodeCursor, encodeCursor } from '../explore/cursor.ts';
import { searchOf } from '../explore/filters.ts';
import { rangeOf } from '../explore/periods.ts';
import { bounded } from '../explore/row-times.ts';
import { equalTo } from '../explore/search-condition.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { Log, LogFilter, LogPage, LogsQuery } from './log-schemas.ts';
import { readLogs } from './read-logs.ts';

export function logSearchOf(filter: LogFilter): Search {
  const { level, trace_id, span_id } = filter;
  return searchOf(
    filter,
    equalTo('level', level),
    equalTo('trace_id', trace_id),
    equalTo('span_id', span_id),
  );
}

/** A page of logs. Its cursor is the last one's time, and how many of that time have been given. */
export async function searchLogs(source: Source, query: LogsQuery): Promise<LogPage> {
  const { sort, limit } = query;
  const kind = `logs-${sort}`;
  const cursor = query.cursor === undefined ? undefined : decodeCursor(kind, query.cursor, /^\d{1,9}$/);
  const range = cursor?.range ?? bounded(rangeOf(query));
  const rest = cursor && (sort === 'newest' ? { end: cursor.key + 1n } : { start: cursor.key });
  const skip = Number(cursor?.tie ?? 0);
  const search = logSearchOf(query);
  const found = await readLogs(source, { search, range: bounded({ ...range, ...rest }), sort, limit, skip });

  const logs = thatFit(found.logs);
  const last = logs.at(-1);
  if (!last || (!found.hasMore && logs.length === found.logs.length)) return { logs, next_cursor: null };
  const key = BigInt(last.time_ns);
  const given =
    logs.filter(({ time_ns }) => time_ns === last.time_ns).length + (key === cursor?.key ? skip : 0);
  return { logs, next_cursor: encodeCursor(kind, { range, key, tie: String(given) }) };
}

/** At least one. */
function thatFit(logs: readonly Log[]): Log[] {
  let bytes = 0;
  const excess = logs.findIndex((log) => {
    bytes += Buffer.byteLength(JSON.stringify(log));
    return bytes > exploreLimits.maxPageBytes;
  });
  return logs.slice(0, excess < 0 ? logs.length : Math.max(excess, 1));
}
