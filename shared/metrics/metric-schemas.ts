import * as z from 'zod';
import {
  attributesSchema,
  rangeParameters,
  scalarSchema,
  searchParameters,
  stepParameter,
  timelineSchema,
  timeSchema,
  valuesParameters,
  warningsSchema,
  wholeNumber,
} from '../explore/schemas.ts';

export const metricsQuerySchema = z.strictObject({
  ...rangeParameters,
  service: searchParameters.service,
  contains: valuesParameters.contains.describe('Only names that hold this text, in any case.'),
});
export type MetricsQuery = z.output<typeof metricsQuerySchema>;

const pointFilterSchema = z.strictObject({
  ...searchParameters,
  metric: z.string().optional().describe('Its name as it was sent.'),
});
export type PointFilter = z.output<typeof pointFilterSchema>;

export const metricValuesQuerySchema = pointFilterSchema.extend(valuesParameters);

const aggregation = z.enum(['avg', 'min', 'max', 'sum', 'rate', 'increase']);
export type Aggregation = z.infer<typeof aggregation>;

export const metricSeriesQuerySchema = pointFilterSchema.extend({
  metric: pointFilterSchema.shape.metric.unwrap(),
  aggregation: aggregation.optional().describe('By default `rate` for a counter, and else `avg`.'),
  group_by: z
    .array(z.string())
    .max(10)
    .default([])
    .describe('A field. May repeat. `series_id` keeps every series apart.'),
  step: stepParameter,
  limit: wholeNumber(1, 1000).default(100).describe('Lines. The highest are kept.'),
});
export type MetricSeriesQuery = z.output<typeof metricSeriesQuerySchema>;

export const metricSchema = z
  .object({
    name: z.string(),
    type: z.string().describe('`gauge`, `sum`, `histogram`, `exponential_histogram` or `summary`.'),
    unit: z.string().nullable(),
    description: z.string().nullable(),
    is_monotonic: z.boolean(),
    services: z.array(z.string()),
    point_count: z.int(),
  })
  .meta({ id: 'Metric' });
export type Metric = z.infer<typeof metricSchema>;

export const metricListSchema = z
  .object({
    metrics: z.array(metricSchema).describe('By name. A name that came with two types is listed twice.'),
  })
  .meta({ id: 'MetricList' });
export type MetricList = z.infer<typeof metricListSchema>;

export const exemplarSchema = z
  .object({
    time: timeSchema,
    value: z.number().nullable(),
    trace_id: z.string().nullable(),
    span_id: z.string().nullable(),
    attributes: attributesSchema,
  })
  .meta({ id: 'Exemplar' });
export type Exemplar = z.infer<typeof exemplarSchema>;

export const metricSeriesSchema = timelineSchema
  .extend({
    metric: metricSchema.nullable().describe('Null when it has no point in the range.'),
    aggregation,
    series: z.array(
      z.object({
        labels: z.record(z.string(), scalarSchema.nullable()).describe('By the names in `group_by`.'),
        values: z.array(z.number().nullable()).describe('Null for a step with no finite value.'),
      }),
    ),
    series_count: z.int().describe('Lines, listed or not.'),
    exemplars: z.array(exemplarSchema).describe('A few for each step, oldest first.'),
    warnings: warningsSchema,
  })
  .meta({ id: 'MetricSeries' });
export type MetricSeries = z.infer<typeof metricSeriesSchema>;
