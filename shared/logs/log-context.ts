import { searchOf } from '../explore/filters.ts';
import { bounded } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { LogContext, LogContextQuery } from './log-schemas.ts';
import { readLogs } from './read-logs.ts';

/** The lines around one, in the order that a search gives them. If it is not found, those around its time. */
export async function logContext(source: Source, query: LogContextQuery): Promise<LogContext> {
  const time = BigInt(query.id.slice(0, query.id.indexOf('-')));
  const search = searchOf(query);
  const instant = bounded({ start: time, end: time + 1n });
  const [older, same] = await Promise.all([
    readLogs(source, { search, range: bounded({ end: time }), sort: 'newest', limit: query.before }),
    readLogs(source, { search, range: instant, sort: 'oldest', limit: exploreLimits.maxContextTies }),
  ]);
  const at = same.logs.findIndex(({ id }) => id === query.id);
  const range = bounded({ start: time });
  const newer = await readLogs(source, { search, range, sort: 'oldest', limit: query.after, skip: at + 1 });
  const before = [...older.logs.toReversed(), ...same.logs.slice(0, Math.max(at, 0))];
  return {
    before: before.slice(Math.max(before.length - query.before, 0)),
    log: same.logs[at] ?? null,
    after: newer.logs,
    has_more_before: older.hasMore || before.length > query.before,
    has_more_after: newer.hasMore,
  };
}
