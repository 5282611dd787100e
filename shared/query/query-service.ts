import type { Principal } from '../auth/identity.ts';
import { type Clock, systemClock } from '../clock.ts';
import { RequestError, UnavailableError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import type { CompileRequest } from '../sql/compiled-query.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type AnswerFormat, PendingQueries, type StartedQuery } from './pending-queries.ts';
import { type Lake, planQuery } from './plan-query.ts';
import {
  type EngineName,
  type EngineResult,
  type QueryEngine,
  queryCancelled,
  queryTimedOut,
  resultTooLarge,
} from './query-engine.ts';
import { resolveRange, type TimeInput } from './time-range.ts';
import type { Value, ValueKind } from './values.ts';

export interface QueryServiceOptions extends Lake {
  readonly store: ObjectStore;
  /** The first is the default. */
  readonly engines: readonly [QueryEngine, ...QueryEngine[]];
  /** True in Lambda, where replies are small and the process is frozen between requests. */
  readonly serverless?: boolean;
  readonly clock?: Clock;
}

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
  readonly filesScanned: number;
  readonly bytesScanned: number;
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
  const pending = new PendingQueries(options.store, engines, clock);
  const maxReplyBytes = serverless ? queryLimits.maxLambdaResultBytes : queryLimits.maxResultBytes;

  async function start(
    request: QueryRequest & RangedQuery,
    { principal, signal }: Caller,
    maxBytes: number = maxReplyBytes,
  ): Promise<StartedQuery> {
    const { sql, params, limit: maxRows = queryLimits.defaultRows, format = 'json' } = request;
    const now = clock.now();
    const range = request.range ?? resolveRange(request.startTime, request.endTime, now);
    const plan = await planQuery(options, principal, { sql, params, range, now, maxRows, maxBytes });
    const engine = chooseEngine(engines, request.engine);
    if (signal.aborted)
      throw serverless ? new UnavailableError('The request ran out of time.') : queryCancelled();
    const execution = await engine.start(plan);
    return {
      execution,
      record: {
        formatVersion: 1,
        author: principal.id,
        streams: plan.streams,
        engine: engine.name,
        format,
        shape: plan.shape,
        startedAt: now,
        planningMs: clock.now() - now,
        filesScanned: plan.fileSizes.size,
      },
    };
  }

  async function answerOrDefer(query: StartedQuery, caller: Caller): Promise<QueryAnswer | RunningQuery> {
    const { record, execution } = query;
    const canOutliveRequest = !serverless || execution.token !== undefined;
    const waitMs = canOutliveRequest ? waitOf(caller) : queryLimits.maxWaitMs;
    const result = await execution.wait(Math.max(0, waitMs - record.planningMs), caller.signal);
    if (result) return answerOf(query, result);
    // Lambda cannot see a caller leave: there the signal means that the function's time is nearly up.
    if (caller.signal.aborted && !serverless) throw queryCancelled();
    if (!canOutliveRequest) throw queryTimedOut(waitMs, 'Narrow its time range, or run it on Athena.');
    return { status: 'running', id: await pending.add(query), engine: record.engine };
  }

  return {
    async run(request, caller) {
      const query = await start(request, caller);
      return cancelOnFailure(query, answerOrDefer(query, caller));
    },

    async runWhole(request, caller) {
      const query = await start({ ...request, limit: queryLimits.maxRows }, caller);
      const remedy = 'Narrow its time range, or send it as {"sql": ...}, which can be polled.';
      const answer = await cancelOnFailure(query, answerInTime(query, caller, remedy));
      if (answer.truncated) throw resultTooLarge();
      return answer;
    },

    async read({ maxRows: limit = queryLimits.maxRows, ...request }, caller) {
      const query = await start({ ...request, limit }, caller, queryLimits.maxResultBytes);
      return cancelOnFailure(query, answerInTime(query, caller, 'Narrow its time range.'));
    },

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

/** Nobody has an id for the query, so nobody else could stop it. The first failure is the one to report. */
function cancelOnFailure<T>({ execution }: StartedQuery, outcome: Promise<T>): Promise<T> {
  return outcome.catch(async (error: unknown) => {
    await execution.cancel().catch(() => {});
    throw error;
  });
}

function chooseEngine(engines: QueryServiceOptions['engines'], asked: EngineName | undefined): QueryEngine {
  const engine = asked ? engines.find(({ name }) => name === asked) : engines[0];
  if (engine) return engine;
  const names = engines.map(({ name }) => name).join(' and ');
  throw new RequestError(400, 'unknown_engine', `This server has no ${asked} engine, only ${names}.`);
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
    filesScanned: record.filesScanned,
    bytesScanned: result.bytesScanned,
    format: record.format,
    maxBytes: record.shape.maxBytes,
  };
}
