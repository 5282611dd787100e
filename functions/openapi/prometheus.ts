import * as z from 'zod';
import {
  exemplarsSchema,
  instantSchema,
  labelsSchema,
  metadataSchema,
  rangeSchema,
  seriesSchema,
} from '../routes/prometheus-parameters.ts';
import type { Operation, RouteName, Subject } from './operation.ts';

const BASE = '/prometheus/api/v1';

const labels = z.record(z.string(), z.string()).meta({ id: 'PrometheusLabels' });
const sample = z.tuple([z.number(), z.string()]).meta({ id: 'PrometheusSample' });
const histogramSample = z
  .tuple([
    z.number(),
    z.object({
      count: z.string(),
      sum: z.string(),
      buckets: z.array(z.tuple([z.int(), z.string(), z.string(), z.string()])).optional(),
    }),
  ])
  .meta({ id: 'PrometheusHistogramSample' });

const instantSeries = z.object({
  metric: labels,
  value: sample.optional(),
  histogram: histogramSample.optional(),
});
const rangeSeries = z.object({
  metric: labels,
  values: z.array(sample).optional(),
  histograms: z.array(histogramSample).optional(),
});
const result = z
  .union([
    z.object({ resultType: z.literal('vector'), result: z.array(instantSeries) }),
    z.object({ resultType: z.literal('matrix'), result: z.array(rangeSeries) }),
    z.object({ resultType: z.enum(['scalar', 'string']), result: sample }),
  ])
  .meta({ id: 'PrometheusResult' });

const exemplars = z.object({
  seriesLabels: labels,
  exemplars: z.array(z.object({ labels, value: z.string(), timestamp: z.number() })),
});
const metadata = z.object({ type: z.string(), help: z.string(), unit: z.string() });
const texts = z.array(z.string());

const failure = z
  .object({ status: z.literal('error'), errorType: z.string(), error: z.string() })
  .meta({ id: 'PrometheusError' });

const headers = z.object({
  'X-P-Stream': z
    .string()
    .optional()
    .describe('A stream of metrics or traces. By default, `metrics` and `traces`.'),
});

function operation(id: string, summary: string, data: z.ZodType): Operation {
  const notes = { warnings: texts.optional(), infos: texts.optional() };
  return {
    id,
    summary,
    failure,
    responses: { 200: z.object({ status: z.literal('success'), data, ...notes }) },
  };
}

function getAndPost(path: string, query: z.ZodObject, get: Operation): Record<RouteName, Operation> {
  const body = { 'application/x-www-form-urlencoded': query };
  return {
    [`GET ${BASE}/${path}`]: { ...get, headers, query },
    [`POST ${BASE}/${path}`]: { ...get, id: `${get.id}ByForm`, headers, body },
  };
}

export const prometheusSubject: Subject = {
  name: 'Prometheus',
  description: 'The query API of Prometheus.',
  operations: {
    ...getAndPost('query', instantSchema, operation('queryPromql', 'Evaluate PromQL at one time', result)),
    ...getAndPost(
      'query_range',
      rangeSchema,
      operation('queryPromqlRange', 'Evaluate PromQL at each step', result),
    ),
    ...getAndPost('series', seriesSchema, operation('listPrometheusSeries', 'List series', z.array(labels))),
    ...getAndPost('labels', labelsSchema, operation('listPrometheusLabels', 'List label names', texts)),
    ...getAndPost(
      'label/{name}/values',
      labelsSchema,
      operation('listPrometheusLabelValues', "List a label's values", texts),
    ),
    ...getAndPost(
      'query_exemplars',
      exemplarsSchema,
      operation('listPrometheusExemplars', "List the exemplars of a query's series", z.array(exemplars)),
    ),
    [`GET ${BASE}/metadata`]: {
      ...operation(
        'getPrometheusMetadata',
        "Get metrics' types, descriptions and units",
        z.record(z.string(), z.array(metadata)),
      ),
      headers,
      query: metadataSchema,
    },
    [`GET ${BASE}/status/buildinfo`]: operation(
      'getPrometheusBuildInfo',
      'Get the version of Prometheus that clients should assume',
      z.record(z.string(), z.string()),
    ),
    [`GET ${BASE}/status/flags`]: operation('getPrometheusFlags', 'Get an empty set of flags', z.object({})),
    [`GET ${BASE}/rules`]: operation(
      'listPrometheusRules',
      'Get an empty list of rules',
      z.object({ groups: z.array(z.unknown()) }),
    ),
  },
};
