import type { EngineName } from '../query/query-engine.ts';
import type { Caller, QueryService } from '../query/query-service.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';
import { type Stream, tableFolder } from '../streams/stream.ts';
import { streamSnapshot } from '../streams/stream-snapshot.ts';
import type { Tables } from '../table/tables.ts';
import { rangeOf, type SeriesTable } from './series-table.ts';

/** Every read goes through the planner, as the caller, who may use the stream. */
export async function openTable(
  { tables, queries }: { readonly tables: Tables; readonly queries: QueryService },
  stream: Stream,
  caller: Caller,
  engine: EngineName | undefined,
): Promise<SeriesTable> {
  return {
    // An engine that is asked for by name does its own reading.
    id: `${engine ?? ''} ${tableFolder(stream)}`,
    snapshot: await streamSnapshot(tables, stream),
    read({ sql, period, maxRows }) {
      const params: ParameterValue[] = [];
      const text = sql(`"${stream.name}" AS t`, (value) => `$${params.push(value)}`);
      return queries.read({ sql: text, params, range: rangeOf(period), maxRows, engine }, caller);
    },
  };
}
