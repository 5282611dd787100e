import * as z from 'zod';
import {
  attributesSchema,
  cursorParameter,
  duration,
  histogramParameters,
  nanosecondsSchema,
  nextCursorSchema,
  rangeParameters,
  scopeSchema,
  searchParameters,
  timeSchema,
  valuesParameters,
  warningsSchema,
  wholeNumber,
} from '../explore/schemas.ts';
import { exploreLimits } from '../limits.ts';

const status = z.enum(['ok', 'error']);
const model = z.string().optional();

/** One span must pass all of these. */
const spanFilterSchema = z.strictObject({
  ...searchParameters,
  operation: z.string().optional(),
  model_id: model.describe('The GenAI model that was asked for, or that answered.'),
  model: model.describe('The same as `model_id`.'),
  attribute: z
    .array(z.string().regex(/^.+?[=:]/s, 'expected key=value'))
    .max(exploreLimits.maxSearchTerms)
    .optional()
    .describe('`key=value`, of a span or its resource. May repeat.'),
});
export type SpanFilter = z.output<typeof spanFilterSchema>;

const traceDuration = duration('ms').optional().describe('Of the whole trace, such as `250ms`. Included.');

export const tracesQuerySchema = spanFilterSchema.extend({
  status: status.optional().describe('Of the whole trace: `error` if any span failed.'),
  min_duration: traceDuration,
  max_duration: traceDuration,
  sort: z
    .enum(['newest', 'slowest', 'sample'])
    .default('newest')
    .describe('`sample` is an even and repeatable draw from the whole range, for a scatter plot.'),
  limit: wholeNumber(1, exploreLimits.maxPageTraces).default(100),
  offset: wholeNumber(0, exploreLimits.maxTraceOffset).default(0),
  cursor: cursorParameter,
});
export type TracesQuery = z.output<typeof tracesQuerySchema>;

export const spanValuesQuerySchema = spanFilterSchema.extend(valuesParameters);
export const spanHistogramQuerySchema = spanFilterSchema.extend(histogramParameters);

export const traceQuerySchema = z.strictObject(rangeParameters);

export const spansQuerySchema = traceQuerySchema.extend({
  limit: wholeNumber(1, exploreLimits.maxSpans).default(exploreLimits.maxSpans),
  offset: wholeNumber(0, exploreLimits.maxSpans).default(0),
});

export const spanSchema = z
  .object({
    trace_id: z.string(),
    span_id: z.string(),
    parent_span_id: z.string().nullable(),
    service_name: z.string().nullable(),
    operation_name: z.string(),
    span_kind: z
      .string()
      .describe('`server`, `client`, `internal`, `producer`, `consumer` or `unspecified`.'),
    status_code: z.string().describe('`ok`, `error` or `unset`.'),
    status_message: z.string().nullable(),
    start_time: timeSchema,
    end_time: timeSchema,
    start_time_ns: nanosecondsSchema,
    duration_ms: z.number(),
    trace_state: z.string().nullable(),
    attributes: attributesSchema,
    resource: attributesSchema,
    scope: scopeSchema,
    events: z.array(
      z.object({
        time: timeSchema,
        time_ns: nanosecondsSchema,
        name: z.string(),
        attributes: attributesSchema,
      }),
    ),
    links: z.array(
      z.object({
        trace_id: z.string().nullable(),
        span_id: z.string().nullable(),
        trace_state: z.string().nullable(),
        attributes: attributesSchema,
      }),
    ),
    dropped_attributes_count: z.int(),
    dropped_events_count: z.int(),
    dropped_links_count: z.int(),
  })
  .meta({ id: 'Span' });
export type Span = z.infer<typeof spanSchema>;

export const traceSummarySchema = z
  .object({
    trace_id: z.string(),
    service_name: z
      .string()
      .nullable()
      .describe('Of the root, or of the earliest span until a root arrives.'),
    operation_name: z.string().describe('Of the same span.'),
    has_root: z.boolean(),
    model_id: z.string().nullable().describe('Of the earliest span that names a GenAI model.'),
    start_time: timeSchema,
    end_time: timeSchema,
    duration_ms: z.number(),
    status,
    span_count: z.int(),
    error_count: z.int(),
    services: z
      .array(z.object({ name: z.string().nullable(), span_count: z.int(), error_count: z.int() }))
      .describe('In the order in which they joined the trace.'),
  })
  .meta({ id: 'TraceSummary' });
export type TraceSummary = z.infer<typeof traceSummarySchema>;

export const traceSchema = traceSummarySchema
  .extend({ attributes: z.record(z.string(), z.string()).describe("The root's, each as text.") })
  .meta({ id: 'Trace' });
export type Trace = z.infer<typeof traceSchema>;

export const tracePageSchema = z
  .object({ traces: z.array(traceSummarySchema), next_cursor: nextCursorSchema, warnings: warningsSchema })
  .meta({ id: 'TracePage' });
export type TracePage = z.infer<typeof tracePageSchema>;
