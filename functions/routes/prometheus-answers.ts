import type * as z from 'zod';
import {
  type Origin,
  type PrometheusOptions,
  PrometheusService,
  type PromqlRequest,
} from '../../shared/prometheus/prometheus-service.ts';
import { selectorsOf } from '../../shared/prometheus/selectors-of.ts';
import type { Exemplar, MetricMetadata } from '../../shared/prometheus/series-provider.ts';
import type { SeriesStore } from '../../shared/prometheus/series-store.ts';
import { keyOf, type Labels, sortedEntries } from '../../shared/promql/labels.ts';
import { parsePromql, parseSelector } from '../../shared/promql/parse.ts';
import { formatValue, resultJson } from '../../shared/promql/result-json.ts';
import { DAY_MS } from '../../shared/time-units.ts';
import type { HttpResponse } from '../http/messages.ts';
import type { RouteContext } from '../http/router.ts';
import type { Endpoint } from './prometheus.ts';
import {
  exemplarsSchema,
  instantSchema,
  labelsSchema,
  metadataSchema,
  periodOf,
  rangeSchema,
  readParameters,
  seriesSchema,
  unescapedName,
} from './prometheus-parameters.ts';
import { callerOf } from './query.ts';

/** Clients choose features by it. It is the first version with left-open ranges and quoted names, as here. */
const PROMETHEUS_VERSION = '3.0.0';

const TRUNCATED = 'results truncated due to limit';

type Answer = (context: RouteContext) => Promise<HttpResponse>;

/** What each of the routes answers. */
export function prometheusAnswers(options: PrometheusOptions): Record<Endpoint, Answer> {
  const service = new PrometheusService(options);
  const open = (context: RouteContext, { engine }: Origin): Promise<SeriesStore> =>
    service.open({ stream: streamOf(context), engine }, callerOf(context));

  return {
    query: taking(instantSchema, (parameters, context) =>
      answerQuery(service, context, parameters, parameters.time ?? Date.now()),
    ),
    query_range: taking(rangeSchema, ({ start, end, step, ...parameters }, context) => {
      const { fromMs: startMs, toMs: endMs } = periodOf({ start, end });
      return answerQuery(service, context, parameters, { startMs, endMs, stepMs: step });
    }),
    series: taking(seriesSchema, async (parameters, context) => {
      const selectors = parameters['match[]'].map(parseSelector);
      const series = await (await open(context, parameters)).series(selectors, periodOf(parameters));
      return listed(series.map(objectOf), parameters.limit);
    }),
    labels: taking(labelsSchema, async (parameters, context) => {
      const selectors = parameters['match[]']?.map(parseSelector) ?? [];
      return listed(
        await (await open(context, parameters)).labelNames(selectors, periodOf(parameters)),
        parameters.limit,
      );
    }),
    'label/{name}/values': taking(labelsSchema, async (parameters, context) => {
      const selectors = parameters['match[]']?.map(parseSelector) ?? [];
      const name = unescapedName(context.param('name'));
      const values = await (await open(context, parameters)).labelValues(
        name,
        selectors,
        periodOf(parameters),
      );
      return listed(values, parameters.limit);
    }),
    query_exemplars: taking(exemplarsSchema, async (parameters, context) => {
      const selectors = selectorsOf(parsePromql(parameters.query));
      return success(
        bySeries(await (await open(context, parameters)).exemplars(selectors, periodOf(parameters))),
      );
    }),
    metadata: taking(metadataSchema, async ({ start, end, ...wanted }, context) => {
      // Prometheus describes what it scrapes now. Here that is the last day, which spares the rest of the table.
      const period = periodOf({ start: start ?? (end ?? Date.now()) - DAY_MS, end });
      return success(byName(await (await open(context, wanted)).metadata(period), wanted));
    }),
    'status/buildinfo': async () => {
      const unknown = { revision: '', branch: '', buildUser: '', buildDate: '', goVersion: '' };
      return success({ application: 'Lakelet', version: PROMETHEUS_VERSION, ...unknown });
    },
    // Editors ask for these two. There is no flag that they know, and no rule is evaluated under this path.
    'status/flags': async () => success({}),
    rules: async () => success({ groups: [] }),
  };
}

function taking<Schema extends z.ZodObject>(
  schema: Schema,
  answer: (parameters: z.output<Schema>, context: RouteContext) => Promise<HttpResponse>,
): Answer {
  return async (context) => answer(await readParameters(context.request, schema), context);
}

function streamOf({ request }: RouteContext): string | undefined {
  return request.headers['x-p-stream'] || undefined;
}

async function answerQuery(
  service: PrometheusService,
  context: RouteContext,
  { query, timeout, lookback_delta, limit, engine }: Omit<z.output<typeof instantSchema>, 'time'>,
  at: PromqlRequest['at'],
): Promise<HttpResponse> {
  const caller = callerOf(context);
  const request = { query, at, engine, stream: streamOf(context), lookbackMs: lookback_delta };
  const result = await service.query(request, { ...caller, waitMs: timeout ?? caller.waitMs });
  if (!('series' in result) || !limit || result.series.length <= limit)
    return respond(resultJson(result), result);
  const data = resultJson({ ...result, series: result.series.slice(0, limit) });
  return respond(data, { ...result, warnings: [...result.warnings, TRUNCATED] });
}

/** A limit of 0 is none. */
function listed(items: readonly unknown[], limit: number | undefined): HttpResponse {
  if (!limit || items.length <= limit) return success(items);
  return respond(JSON.stringify(items.slice(0, limit)), { warnings: [TRUNCATED] });
}

function success(data: unknown): HttpResponse {
  return respond(JSON.stringify(data), {});
}

function respond(
  dataJson: string,
  {
    warnings = [],
    infos = [],
  }: { readonly warnings?: readonly string[]; readonly infos?: readonly string[] },
): HttpResponse {
  const notes = Object.entries({ warnings, infos }).map(([name, list]) =>
    list.length > 0 ? `,"${name}":${JSON.stringify(list)}` : '',
  );
  return {
    status: 200,
    headers: { 'content-type': 'application/json', 'cache-control': 'no-store' },
    body: `{"status":"success","data":${dataJson}${notes.join('')}}`,
  };
}

function objectOf(labels: Labels): Record<string, string> {
  return Object.fromEntries(sortedEntries(labels));
}

function bySeries(exemplars: readonly Exemplar[]): unknown[] {
  const groups = new Map<string, { seriesLabels: object; exemplars: object[] }>();
  for (const { series, labels, value, timeMs } of exemplars) {
    const key = keyOf(series);
    const group = groups.get(key) ?? { seriesLabels: objectOf(series), exemplars: [] };
    groups.set(key, group);
    group.exemplars.push({ labels: objectOf(labels), value: formatValue(value), timestamp: timeMs / 1000 });
  }
  return [...groups.values()];
}

/** A negative limit is none, and so is a `limit_per_metric` of 0. */
function byName(
  all: readonly MetricMetadata[],
  { metric, limit = -1, limit_per_metric = -1 }: z.output<typeof metadataSchema>,
): Record<string, object[]> {
  const groups = new Map<string, object[]>();
  for (const { name, ...entry } of all) {
    if (metric !== undefined && name !== metric) continue;
    const group = groups.get(name) ?? [];
    if (limit_per_metric <= 0 || group.length < limit_per_metric) groups.set(name, [...group, entry]);
  }
  return Object.fromEntries([...groups].slice(0, limit < 0 ? undefined : limit));
}
