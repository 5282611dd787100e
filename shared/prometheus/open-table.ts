import { queryLimits } from '../limits.ts';
import type { OpenStream } from '../query/open-stream.ts';
import type { EngineName } from '../query/query-engine.ts';
import type { Caller, QueryService } from '../query/query-service.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';
import { tableFolder } from '../streams/stream.ts';
import { rangeOf, type SeriesTable } from './series-table.ts';

/** Every read goes through the planner, as the caller, who may use the stream. They share one request's time. */
export function openTable(
  queries: QueryService,
  { stream, snapshot }: OpenStream,
  caller: Caller,
  engine: EngineName | undefined,
): SeriesTable {
  const deadline = Date.now() + Math.min(caller.waitMs ?? Infinity, queryLimits.maxWaitMs);
  return {
    // An engine that is asked for by name does its own reading.
    id: `${engine ?? ''} ${tableFolder(stream)}`,
    snapshot,
    signal: caller.signal,
    read({ sql, period, maxRows }) {
      const params: ParameterValue[] = [];
      const text = sql(`"${stream.name}" AS t`, (value) => `$${params.push(value)}`);
      const waitMs = Math.max(0, deadline - Date.now());
      return queries.read(
        { sql: text, params, range: rangeOf(period), maxRows, engine },
        { ...caller, waitMs },
      );
    },
  };
}
