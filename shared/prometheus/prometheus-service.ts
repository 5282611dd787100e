import { quote } from '../errors.ts';
import { prometheusLimits } from '../limits.ts';
import { parsePromql } from '../promql/parse.ts';
import { instantQuery, type QueryResult, rangeQuery } from '../promql/query.ts';
import { type OpenStream, openStream } from '../query/open-stream.ts';
import type { EngineName } from '../query/query-engine.ts';
import type { Caller, QueryService } from '../query/query-service.ts';
import { unknownStream } from '../streams/stream-names.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import type { Signal } from '../table/built-in-columns.ts';
import type { Tables } from '../table/tables.ts';
import type { MetricCaches } from './fresh-tracks.ts';
import { metricProvider } from './metric-provider.ts';
import { openTable } from './open-table.ts';
import { PeriodCache } from './period-cache.ts';
import { SeriesStore, type StreamSeries, type TableProviders } from './series-store.ts';
import { spanMetricNames } from './span-labels.ts';
import { spanProvider } from './span-provider.ts';
import { targetProvider } from './target-provider.ts';
import { withDeadline } from './with-deadline.ts';

export interface PrometheusOptions {
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly queries: QueryService;
}

/** Where series come from. */
export interface Origin {
  /** A stream of metrics or of traces. By default both `metrics` and `traces`, where the caller has them. */
  readonly stream?: string;
  /** By default, the planner chooses. */
  readonly engine?: EngineName;
}

export interface PromqlRequest extends Origin {
  readonly query: string;
  /** An instant in milliseconds, or the steps of a range query. */
  readonly at: number | { readonly startMs: number; readonly endMs: number; readonly stepMs: number };
  readonly lookbackMs?: number;
}

/** PromQL over the tables. Keep one for as long as the process lives, since it caches decoded series. */
export class PrometheusService {
  private readonly caches: MetricCaches = {
    tracks: new PeriodCache(prometheusLimits.maxCachedBytes),
    families: new PeriodCache(prometheusLimits.maxCachedBytes / 8),
  };

  constructor(private readonly options: PrometheusOptions) {}

  /**
   * Throws a `RequestError`: for a mistake in the query, for a failure on this data (422), and when the caller's
   * wait is over.
   */
  async query({ query, at, lookbackMs, ...origin }: PromqlRequest, caller: Caller): Promise<QueryResult> {
    const expression = parsePromql(query);
    return withDeadline(caller, async (signal) => {
      const source = await this.open(origin, { ...caller, signal });
      const options = { source, signal, lookbackMs };
      const result = await (typeof at === 'number'
        ? instantQuery(expression, at, options)
        : rangeQuery(expression, at, options));
      return { ...result, warnings: [...source.warnings, ...result.warnings] };
    });
  }

  /** For one request: it sees at least what was committed before it. A named stream that is missing is a 404. */
  async open({ stream: name, engine }: Origin, caller: Caller): Promise<SeriesStore> {
    const find = async (stream: string): Promise<OpenStream | undefined> =>
      caller.principal.mayUse(stream) ? openStream(this.options, stream) : undefined;
    if (name !== undefined) {
      const opened = await find(name);
      if (!opened) throw unknownStream(name);
      const providers = this.providersOf(opened, caller, engine);
      const store = new SeriesStore(
        [{ mayHold: () => true, open: async () => providers }],
        this.caches.tracks,
      );
      if (!providers) store.warnings.add(`The stream ${quote(name)} holds neither metrics nor traces.`);
      return store;
    }
    const byDefault = (signal: Signal): StreamSeries['open'] => {
      let opening: Promise<TableProviders | undefined> | undefined;
      return () =>
        (opening ??= find(signal).then((opened) =>
          opened?.stream.signal === signal ? this.providersOf(opened, caller, engine) : undefined,
        ));
    };
    const streams: StreamSeries[] = [
      { mayHold: () => true, open: byDefault('metrics') },
      { mayHold: (matchers) => spanMetricNames(matchers).length > 0, open: byDefault('traces') },
    ];
    return new SeriesStore(streams, this.caches.tracks);
  }

  private providersOf(opened: OpenStream, caller: Caller, engine?: EngineName): TableProviders | undefined {
    const table = openTable(this.options.queries, opened, caller, engine);
    if (opened.stream.signal === 'traces') return { table, providers: [spanProvider(table)] };
    if (opened.stream.signal !== 'metrics') return undefined;
    return { table, providers: [metricProvider(table, this.caches), targetProvider(table)] };
  }
}
