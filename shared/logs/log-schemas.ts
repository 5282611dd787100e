import * as z from 'zod';
import {
  attributesSchema,
  cursorParameter,
  histogramParameters,
  nanosecondsSchema,
  nextCursorSchema,
  scopeSchema,
  searchParameters,
  streamParameters,
  timeSchema,
  valuesParameters,
  warningsSchema,
  wholeNumber,
} from '../explore/schemas.ts';
import { exploreLimits } from '../limits.ts';

const logFilterSchema = z.strictObject({
  ...searchParameters,
  level: z.array(z.string()).max(20).optional().describe('Any of these. May repeat.'),
  trace_id: z.string().optional(),
  span_id: z.string().optional(),
});
export type LogFilter = z.output<typeof logFilterSchema>;

export const logsQuerySchema = logFilterSchema.extend({
  sort: z.enum(['newest', 'oldest']).default('newest'),
  limit: wholeNumber(1, exploreLimits.maxPageLogs).default(100),
  cursor: cursorParameter,
});
export type LogsQuery = z.output<typeof logsQuerySchema>;

export const logValuesQuerySchema = logFilterSchema.extend(valuesParameters);
export const logHistogramQuerySchema = logFilterSchema.extend(histogramParameters);

const lines = wholeNumber(0, exploreLimits.maxContextLogs).default(20);

export const logContextQuerySchema = z.strictObject({
  ...streamParameters,
  id: z.string().regex(/^\d{1,19}-[0-9a-f]{16}$/, "expected a log's id"),
  q: searchParameters.q.describe("Narrows the lines, such as to the log's own host."),
  service: searchParameters.service,
  before: lines,
  after: lines,
});
export type LogContextQuery = z.output<typeof logContextQuerySchema>;

export const logSchema = z
  .object({
    id: z.string().describe('From the time and content, so logs that are alike in both share it.'),
    time: timeSchema,
    time_ns: nanosecondsSchema,
    service_name: z.string().nullable(),
    level: z
      .string()
      .nullable()
      .describe('`trace`, `debug`, `info`, `warn`, `error` or `fatal`; else what was sent, in lower case.'),
    severity_text: z.string().nullable(),
    severity_number: z.int().nullable(),
    body: z.string().nullable().describe('JSON text when `body_type` is set.'),
    body_type: z.string().nullable(),
    event_name: z.string().nullable(),
    trace_id: z.string().nullable(),
    span_id: z.string().nullable(),
    attributes: attributesSchema,
    resource: attributesSchema,
    scope: scopeSchema,
  })
  .meta({ id: 'Log', description: 'A log record, or a JSON event with all its fields under `attributes`.' });
export type Log = z.infer<typeof logSchema>;

export const logPageSchema = z
  .object({ logs: z.array(logSchema), next_cursor: nextCursorSchema, warnings: warningsSchema })
  .meta({ id: 'LogPage' });
export type LogPage = z.infer<typeof logPageSchema>;

export const logContextSchema = z
  .object({
    before: z.array(logSchema).describe('Oldest first.'),
    log: logSchema.nullable().describe('Null when it is gone, or the filters leave it out.'),
    after: z.array(logSchema).describe('Oldest first.'),
    has_more_before: z.boolean(),
    has_more_after: z.boolean(),
    warnings: warningsSchema,
  })
  .meta({ id: 'LogContext' });
export type LogContext = z.infer<typeof logContextSchema>;
