import * as z from 'zod';
import { duration, streamParameters, wholeNumber } from '../explore/schemas.ts';
import { exploreLimits } from '../limits.ts';

/** No request here is strict: Jaeger ignores other parameters, and its UI sends some. */

const tagMap = z
  .string()
  .transform((text, context) => {
    try {
      return JSON.parse(text) as unknown;
    } catch {
      context.addIssue('expected a JSON object, such as {"error":"true"}');
      return z.NEVER;
    }
  })
  .pipe(z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)))
  .describe('A JSON object of keys and values.');

/** In nanoseconds. */
function epoch(unitNs: bigint, unit: string): z.ZodType<bigint, string> {
  return z
    .string()
    .regex(/^\d{1,20}$/, `expected ${unit}, in digits`)
    .transform((digits) => BigInt(digits) * unitNs)
    .describe(`In ${unit}.`);
}

const microseconds = epoch(1000n, 'microseconds').optional();
const milliseconds = epoch(1_000_000n, 'milliseconds').optional();
const spanDuration = duration('ms').optional().describe('Of the span, such as `250ms`.');
const text = z.string().optional();
/** Some clients leave the `+` of a zone unescaped, which makes it a space. */
const time = z
  .string()
  .transform((sent) => sent.replace(/(?<=:[\d.]+) (?=\d\d:\d\d$)/, '+'))
  .optional()
  .describe('RFC 3339.');
const traceCount = wholeNumber(0, exploreLimits.maxPageTraces)
  .optional()
  .describe('100 if it is left out or 0.');

export const namesQuerySchema = z.object(streamParameters);

export const operationsQuerySchema = namesQuerySchema.extend({
  service: z.string(),
  spanKind: text,
  span_kind: text,
});

export const traceQuerySchema = namesQuerySchema.extend({ start: microseconds, end: microseconds });

export const searchQuerySchema = traceQuerySchema.extend({
  service: text,
  operation: text,
  tags: tagMap.optional(),
  tag: z.array(z.string().regex(/^[^:]+:/, 'expected key:value')).default([]),
  minDuration: spanDuration,
  maxDuration: spanDuration,
  limit: traceCount,
  traceID: z
    .array(z.string())
    .max(exploreLimits.maxPageTraces)
    .optional()
    .describe('Gives these traces, in place of a search.'),
});
export type SearchQuery = z.output<typeof searchQuerySchema>;

export const dependenciesQuerySchema = namesQuerySchema.extend({
  endTs: milliseconds,
  lookback: milliseconds,
  service: text,
});

export const v3TraceQuerySchema = namesQuerySchema.extend({
  start_time: time,
  startTime: time,
  end_time: time,
  endTime: time,
});

/** Each under all the names that Jaeger's releases have had for it. */
export const v3SearchQuerySchema = namesQuerySchema.extend({
  'query.serviceName': text,
  'query.service_name': text,
  'query.operationName': text,
  'query.operation_name': text,
  'query.span_name': text,
  'query.attributes': tagMap.optional(),
  'query.startTimeMin': time,
  'query.start_time_min': time,
  'query.startTimeMax': time,
  'query.start_time_max': time,
  'query.durationMin': spanDuration,
  'query.duration_min': spanDuration,
  'query.durationMax': spanDuration,
  'query.duration_max': spanDuration,
  'query.searchDepth': traceCount,
  'query.search_depth': traceCount,
  'query.num_traces': traceCount,
  'query.filter': z.never('structured filters are not supported. Use query.attributes').optional(),
});
export type V3SearchQuery = z.output<typeof v3SearchQuerySchema>;

const tagSchema = z
  .object({
    key: z.string(),
    type: z.enum(['string', 'bool', 'int64', 'float64', 'binary']),
    value: z.union([z.string(), z.number(), z.boolean()]),
  })
  .meta({ id: 'JaegerTag' });
export type JaegerTag = z.infer<typeof tagSchema>;

export const jaegerTraceSchema = z
  .object({
    traceID: z.string(),
    spans: z.array(
      z.object({
        traceID: z.string(),
        spanID: z.string(),
        flags: z.int(),
        operationName: z.string(),
        references: z.array(
          z.object({
            refType: z.enum(['CHILD_OF', 'FOLLOWS_FROM']),
            traceID: z.string(),
            spanID: z.string(),
          }),
        ),
        startTime: z.number(),
        duration: z.number(),
        tags: z.array(tagSchema),
        logs: z.array(z.object({ timestamp: z.number(), fields: z.array(tagSchema) })),
        processID: z.string(),
        warnings: z.null(),
      }),
    ),
    processes: z.record(z.string(), z.object({ serviceName: z.string(), tags: z.array(tagSchema) })),
    warnings: z.null(),
  })
  .meta({ id: 'JaegerTrace', description: 'Times and durations are in microseconds.' });
export type JaegerTrace = z.infer<typeof jaegerTraceSchema>;

export const jaegerOperationSchema = z.object({ name: z.string(), spanKind: z.string() });
export type JaegerOperation = z.infer<typeof jaegerOperationSchema>;

const counts = { spanCount: z.int(), errorSpanCount: z.int() };

export const jaegerSummarySchema = z.object({
  traceId: z.string(),
  rootServiceName: z.string(),
  rootOperationName: z.string(),
  minStartTimeUnixNano: z.string(),
  maxEndTimeUnixNano: z.string(),
  ...counts,
  orphanSpanCount: z.int(),
  services: z.array(z.object({ name: z.string(), ...counts })),
});
export type JaegerSummary = z.infer<typeof jaegerSummarySchema>;
