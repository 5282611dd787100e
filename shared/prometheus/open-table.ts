import { queryLimits } from '../limits.ts';
import type { EngineName } from '../query/query-engine.ts';
import type { Caller, QueryService } from '../query/query-service.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';
import { type Stream, tableFolder } from '../streams/stream.ts';
import { streamSnapshot } from '../streams/stream-snapshot.ts';
import type { Tables } from '../table/tables.ts';
import { rangeOf, type SeriesTable } from './series-table.ts';

/** Every read goes through the planner, as the caller, who may use the stream. They share one request's time. */
export async function openTable(
  { tables, queries }: { readonly tables: Tables; readonly queries: QueryService },
  stream: Stream,
  caller: Caller,
  engine: EngineName | undefined,
): Promise<SeriesTable> {
  const deadline = Date.now() + Math.min(caller.waitMs ?? Infinity, queryLimits.maxWaitMs);
  return {
    // An engine that is asked for by name does its own reading.
    id: `${engine ?? ''} ${tableFolder(stream)}`,
    snapshot: await streamSnapshot(tables, stream),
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
