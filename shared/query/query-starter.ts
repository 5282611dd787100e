import { type Clock, systemClock } from '../clock.ts';
import { type FileSource, fileSourceOf } from '../duckdb/file-source.ts';
import { UnavailableError } from '../errors.ts';
import type { HotTier } from '../hot-tier/hot-tier.ts';
import { hotTierLimits, queryLimits, routingLimits } from '../limits.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { FallbackExecution } from './fallback-execution.ts';
import type { StartedQuery } from './pending-queries.ts';
import { type Lake, planQuery } from './plan-query.ts';
import { type EngineName, type QueryEngine, type QueryPlan, queryCancelled } from './query-engine.ts';
import type { Caller, QueryRequest, RangedQuery } from './query-service.ts';
import { type Load, loadOf, priceOf, type Routing, type RoutingLimits, routeQuery } from './route-query.ts';
import { resolveRange } from './time-range.ts';
import { within } from './within.ts';

export interface QueryServiceOptions extends Omit<Lake, 'files'> {
  readonly store: ObjectStore;
  /** With both, each query goes to the one that suits it. */
  readonly engines: readonly [QueryEngine, ...QueryEngine[]];
  /** The one whose files DuckDB reads, when the store is not a folder. */
  readonly hotTier?: HotTier;
  /** True in Lambda, where replies are small and the process is frozen between requests. */
  readonly serverless?: boolean;
  /** In place of `routingLimits`. */
  readonly routing?: Partial<RoutingLimits & { readonly maxDuckDbMs: number }>;
  readonly clock?: Clock;
}

export interface Explanation extends Pick<Routing, 'reason' | 'explanation'> {
  readonly engine: EngineName;
  readonly plan: QueryPlan;
  /** What DuckDB would open, whichever engine is chosen. */
  readonly load: Load;
  /** What the chosen engine would open. Athena reads only the columns that it needs, so for it both are bounds. */
  readonly bytes: number;
  readonly price: number;
}

type Request = QueryRequest & RangedQuery;

/** Takes a query as far as an engine: plans it, routes it and starts it. */
export class QueryStarter {
  private readonly lake: Lake;
  private readonly files: FileSource;
  private readonly limits: RoutingLimits & { readonly maxDuckDbMs: number };
  private readonly clock: Clock;

  constructor(private readonly options: QueryServiceOptions) {
    const { streams, tables, serverless } = options;
    this.files = options.hotTier?.files ?? fileSourceOf(options.store);
    this.lake = { streams, tables, files: this.files };
    this.clock = options.clock ?? systemClock;
    const limits = { ...routingLimits[serverless ? 'lambda' : 'node'], ...options.routing };
    // A query that needs more than may stay cached would fetch its files again every time.
    const room = Math.floor(hotTierLimits.lowWater * this.files.sizeBytes);
    this.limits = { ...limits, maxBytes: Math.min(limits.maxBytes, room) };
  }

  async explain(request: Request, caller: Caller, maxBytes: number): Promise<Explanation> {
    const plan = await this.plan(request, caller, maxBytes, this.clock.now());
    const load = loadOf(plan, this.files);
    const routing = routeQuery(this.options.engines, request.engine, this.limits, () => load);
    const { engine, reason, explanation } = routing;
    const bytes =
      engine.name === 'athena' ? plan.tally.athenaBytes : load.bytes + (plan.aggregates?.timelineBytes ?? 0);
    const price = priceOf(engine.name, bytes);
    return { engine: engine.name, reason, explanation, plan, load, bytes, price };
  }

  /** Gives the started query to `use`. A failure there cancels it, since nobody else has an id to do that with. */
  async start<T>(
    request: Request,
    caller: Caller,
    maxBytes: number,
    use: (query: StartedQuery) => Promise<T>,
  ): Promise<T> {
    const { engines, hotTier, serverless } = this.options;
    const startedAt = this.clock.now();
    const plan = await this.plan(request, caller, maxBytes, startedAt);
    const routing = routeQuery(engines, request.engine, this.limits, () => loadOf(plan, this.files));
    const streams = (await hotTier?.adoptNamed(plan.streams)) ?? [];
    if (caller.signal.aborted) throw serverless ? outOfTime() : queryCancelled();

    const { engine, reason, fallback, worthFetching = [] } = routing;
    const execution = await engine.start(plan);
    const query: StartedQuery = {
      execution,
      record: {
        formatVersion: 1,
        author: caller.principal.id,
        streams: plan.streams,
        engine: engine.name,
        reason,
        format: request.format ?? 'json',
        shape: plan.shape,
        startedAt,
        planningMs: this.clock.now() - startedAt,
        filesScanned: filesOf(plan, engine.name),
      },
    };
    const answered = engine.name === 'athena' ? new AbortController() : undefined;
    const warming = answered && hotTier?.warm(streams, worthFetching, answered.signal);
    try {
      if (fallback) await this.backUp(query, plan, fallback, caller.signal);
      return await use(query);
    } catch (error) {
      // The first failure is the one to report.
      await query.execution.cancel().catch(() => {});
      throw error;
    } finally {
      // A download that was frozen with the process would wake to a dead connection.
      answered?.abort();
      await warming;
    }
  }

  private plan(request: Request, { principal }: Caller, maxBytes: number, now: number): Promise<QueryPlan> {
    const { sql, params, limit: maxRows = queryLimits.defaultRows } = request;
    const range = request.range ?? resolveRange(request.startTime, request.endTime, now);
    return planQuery(this.lake, principal, { sql, params, range, now, maxRows, maxBytes });
  }

  private async backUp(
    query: StartedQuery,
    plan: QueryPlan,
    fallback: QueryEngine,
    signal: AbortSignal,
  ): Promise<void> {
    const execution = new FallbackExecution(query.execution, this.limits.maxDuckDbMs, (reason) => {
      const { record } = query;
      const [engine, planningMs] = [fallback.name, this.clock.now() - record.startedAt];
      query.record = { ...record, engine, reason, planningMs, filesScanned: filesOf(plan, engine) };
      return fallback.start(plan);
    });
    query.execution = execution;
    if (!this.options.serverless) return;
    // Only Athena's execution can outlive the request, so it must be known which of the two has the query.
    const settled = await within(execution.settled, queryLimits.maxWaitMs, signal);
    if (!settled) throw outOfTime();
    query.execution = settled;
  }
}

function filesOf({ fileSizes, aggregates }: QueryPlan, engine: EngineName): number {
  return (engine === 'athena' && aggregates ? aggregates.plain.fileSizes : fileSizes).size;
}

function outOfTime(): UnavailableError {
  return new UnavailableError('The request ran out of time.');
}
