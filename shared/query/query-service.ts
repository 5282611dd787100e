import type { Principal } from '../auth/identity.ts';
import { systemClock } from '../clock.ts';
import { queryLimits } from '../limits.ts';
import type { CompileRequest } from '../sql/compiled-query.ts';
import { type AnswerFormat, PendingQueries, type StartedQuery } from './pending-queries.ts';
import {
  type EngineName,
  type EngineResult,
  queryCancelled,
  queryTimedOut,
  resultTooLarge,
} from './query-engine.ts';
import { type Explanation, type QueryServiceOptions, QueryStarter } from './query-starter.ts';
import type { EngineReason } from './route-query.ts';
import type { TimeInput } from './time-range.ts';
import type { Value, ValueKind } from './values.ts';

export interface QueryRequest extends Pick<CompileRequest, 'sql' | 'params'> {
  readonly startTime?: TimeInput;
  readonly endTime?: TimeInput;
  readonly limit?: number;
  readonly format?: AnswerFormat;
  readonly engine?: EngineName;
}

/** A query whose times are already read. */
export type RangedQuery = Pick<CompileRequest, 'sql' | 'params' | 'range'>;

/** A query that Lakelet wrote, whose rows it works on before it answers. */
export interface OwnQuery extends RangedQuery {
  /** By default, `queryLimits.maxRows`. */
  readonly maxRows?: number;
  readonly engine?: EngineName;
}

export interface Caller {
  readonly principal: Principal;
  /** Aborts when the caller has left. */
  readonly signal: AbortSignal;
  /** How long the caller would like to wait, if less than `queryLimits.maxWaitMs`. */
  readonly waitMs?: number;
}

export interface QueryAnswer {
  readonly status: 'done';
  readonly columns: readonly { readonly name: string; readonly type: string; readonly kind: ValueKind }[];
  readonly rows: readonly (readonly Value[])[];
  readonly truncated: boolean;
  readonly executionTimeMs: number;
  readonly engine: EngineName;
  readonly engineReason: EngineReason;
  readonly filesScanned: number;
  readonly bytesScanned: number;
  /** How far off, as a share, percentiles that came from aggregates may be. */
  readonly percentileError?: number;
  /** How to send it, and the most that it may then take. */
  readonly format: AnswerFormat;
  readonly maxBytes: number;
}

export interface RunningQuery {
  readonly status: 'running';
  readonly id: string;
  readonly engine: EngineName;
}

export interface QueryService {
  /** A caller that leaves before this returns cancels the query. */
  run(request: QueryRequest, caller: Caller): Promise<QueryAnswer | RunningQuery>;
  /** Plans and routes as `run` does, and starts nothing. */
  explain(request: QueryRequest, caller: Caller): Promise<Explanation>;
  /** For callers that can neither poll nor see `truncated`: every row within the wait, or a 400. */
  runWhole(request: RangedQuery, caller: Caller): Promise<QueryAnswer>;
  /** Rows within the wait, or a 400. They may be more than a reply could hold; `truncated` tells when they are not all. */
  read(request: OwnQuery, caller: Caller): Promise<QueryAnswer>;
  /** Waits as `run` does, but a caller that leaves can poll again. */
  poll(id: string, caller: Caller): Promise<QueryAnswer | RunningQuery>;
  /** Stops the query if it is running, and forgets it. */
  cancel(id: string, principal: Principal): Promise<void>;
  /** Cancels the queries that run in this process. */
  close(): Promise<void>;
}

export function createQueryService(options: QueryServiceOptions): QueryService {
  const { engines, serverless = false, clock = systemClock } = options;
  const starter = new QueryStarter(options);
  const pending = new PendingQueries(options.store, engines, clock);
  const maxReplyBytes = serverless ? queryLimits.maxLambdaResultBytes : queryLimits.maxResultBytes;

  async function answerOrDefer(query: StartedQuery, caller: Caller): Promise<QueryAnswer | RunningQuery> {
    const { record, execution } = query;
    const canOutliveRequest = !serverless || execution.token !== undefined;
    const waitMs = canOutliveRequest ? waitOf(caller) : queryLimits.maxWaitMs;
    const result = await execution.wait(Math.max(0, waitMs - record.planningMs), caller.signal);
    if (result) return answerOf(query, result);
    // Lambda cannot see a caller leave: there the signal means that the function's time is nearly up.
    if (caller.signal.aborted && !serverless) throw queryCancelled();
    if (!canOutliveRequest) throw queryTimedOut(waitMs, 'Narrow its time range, or run it on Athena.');
    return { status: 'running', id: await pending.add(query), engine: query.record.engine };
  }

  return {
    run: (request, caller) =>
      starter.start(request, caller, maxReplyBytes, (query) => answerOrDefer(query, caller)),

    explain: (request, caller) => starter.explain(request, caller, maxReplyBytes),

    async runWhole(request, caller) {
      const remedy = 'Narrow its time range, or send it as {"sql": ...}, which can be polled.';
      const answer = await starter.start(
        { ...request, limit: queryLimits.maxRows },
        caller,
        maxReplyBytes,
        (query) => answerInTime(query, caller, remedy),
      );
      if (answer.truncated) throw resultTooLarge();
      return answer;
    },

    read: ({ maxRows: limit = queryLimits.maxRows, ...request }, caller) =>
      starter.start({ ...request, limit }, caller, queryLimits.maxResultBytes, (query) =>
        answerInTime(query, caller, 'Narrow its time range.'),
      ),

    async poll(id, caller) {
      const query = await pending.get(id, caller.principal);
      const result = await query.execution.wait(waitOf(caller), caller.signal);
      return result ? answerOf(query, result) : { status: 'running', id, engine: query.record.engine };
    },

    async cancel(id, principal) {
      const { execution } = await pending.get(id, principal);
      await execution.cancel();
      await pending.remove(id);
    },

    async close() {
      await Promise.all(engines.map((engine) => engine.close?.()));
    },
  };
}

async function answerInTime(query: StartedQuery, caller: Caller, remedy: string): Promise<QueryAnswer> {
  const waitMs = waitOf(caller);
  const result = await query.execution.wait(Math.max(0, waitMs - query.record.planningMs), caller.signal);
  if (result) return answerOf(query, result);
  throw queryTimedOut(waitMs, remedy);
}

function waitOf({ waitMs = queryLimits.maxWaitMs }: Caller): number {
  return Math.min(waitMs, queryLimits.maxWaitMs);
}

function answerOf({ record }: StartedQuery, result: EngineResult): QueryAnswer {
  return {
    status: 'done',
    columns: record.shape.columns.map(({ name, type }, index) => ({
      name,
      type,
      kind: result.kinds[index] ?? { is: 'text' },
    })),
    rows: result.rows,
    truncated: result.truncated,
    executionTimeMs: Math.round(record.planningMs + result.elapsedMs),
    engine: record.engine,
    engineReason: record.reason,
    filesScanned: result.filesScanned ?? record.filesScanned,
    percentileError: result.percentileError,
    bytesScanned: result.bytesScanned,
    format: record.format,
    maxBytes: record.shape.maxBytes,
  };
}
