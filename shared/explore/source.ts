import { quote, RequestError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { quotedName } from '../parseable/conditions.ts';
import { openStream } from '../query/open-stream.ts';
import type { EngineName } from '../query/query-engine.ts';
import type { Caller, QueryAnswer, QueryService } from '../query/query-service.ts';
import type { ParameterValue, TimeRange } from '../sql/compiled-query.ts';
import { unknownStream } from '../streams/stream-names.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { initialSchema, type Signal } from '../table/built-in-columns.ts';
import type { Tables } from '../table/tables.ts';
import { RowTimes } from './row-times.ts';
import type { Parameter } from './search-condition.ts';
import type { Table } from './table-fields.ts';

export interface SourceServices {
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly queries: Pick<QueryService, 'read'>;
}

export interface SourceChoice {
  readonly stream?: string;
  readonly engine?: EngineName;
}

/** SQL, or a part of it, that hands each of the caller's values to `parameter`. */
export type Statement = (parameter: Parameter) => string;

export type Rows = QueryAnswer['rows'];

/** The stream that one request reads. Its queries share the time that a request may take. */
export interface Source extends Table {
  /** Its name in SQL. */
  readonly from: string;
  readonly times: RowTimes;
  /** Every row, or a 400 when there are more than `maxRows`. A stream with no data gives none, whatever the statement. */
  read(statement: Statement, range: TimeRange | undefined, maxRows?: number): Promise<Rows>;
}

/**
 * Opens the chosen stream, or the signal's own. That one reads as empty until its first write, and also to a caller
 * who may not use it, who cannot tell the two apart. Logs may be JSON events too.
 */
export async function openSource(
  { streams, tables, queries }: SourceServices,
  caller: Caller,
  signal: Signal,
  { stream: name = signal, engine }: SourceChoice,
): Promise<Source> {
  const deadline = Date.now() + Math.min(caller.waitMs ?? queryLimits.maxWaitMs, queryLimits.maxWaitMs);
  const from = quotedName(name);
  const opened = caller.principal.mayUse(name) ? await openStream({ streams, tables }, name) : undefined;
  if (!opened && name !== signal) throw unknownStream(name);
  if (!opened || opened.stream.isUndecided)
    return { signal, schema: initialSchema(signal), from, times: new RowTimes(), read: async () => [] };
  const { stream, snapshot } = opened;
  if (stream.signal !== signal && !(stream.signal === 'json' && signal === 'logs')) {
    const held = stream.signal === 'json' ? 'JSON events' : stream.signal;
    throw new RequestError(400, 'wrong_signal', `The stream ${quote(name)} holds ${held}, not ${signal}.`);
  }
  return {
    signal: stream.signal,
    schema: snapshot.schema,
    from,
    times: new RowTimes(snapshot),
    async read(statement, range, maxRows = queryLimits.maxRows) {
      const params: ParameterValue[] = [];
      const sql = statement((value) => `$${params.push(value)}`);
      const waitMs = Math.max(0, deadline - Date.now());
      const answer = await queries.read({ sql, params, range, maxRows, engine }, { ...caller, waitMs });
      if (!answer.truncated) return answer.rows;
      const excess =
        answer.rows.length < maxRows ? 'is too large' : `would have more than ${maxRows} entries`;
      throw new RequestError(
        400,
        'result_too_large',
        `The answer ${excess}. Narrow the time range or the filters.`,
      );
    },
  };
}
