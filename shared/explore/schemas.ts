import * as z from 'zod';
import { exploreLimits } from '../limits.ts';
import { engineNames } from '../query/query-engine.ts';
import { keyScopes } from '../table/columns.ts';
import { durationNs } from './durations.ts';

/** What the routes for logs, traces, services and metrics share. A browser can load these and their siblings. */

export function wholeNumber(min: number, max: number): z.ZodInt {
  const rule = `expected a whole number from ${min} to ${max}`;
  return z.int(rule).min(min, rule).max(max, rule);
}

/** In nanoseconds. */
export function duration(bareUnit: 'ms' | 's'): z.ZodType<bigint, string> {
  return z.string().transform((text, context) => {
    const ns = durationNs(text, bareUnit);
    if (ns === undefined) context.addIssue('expected a duration, such as "250ms", "1.5s" or "5m"');
    return ns ?? z.NEVER;
  });
}

const timeForms = 'RFC 3339, an epoch number, `now`, or a span before now such as `15m`.';

export const streamParameters = {
  stream: z.string().optional().describe('By default `logs`, `traces` or `metrics`.'),
  engine: z.enum(engineNames).optional().describe('By default, the one that suits each query.'),
};

export const rangeParameters = {
  ...streamParameters,
  start_time: z.string().optional().describe(`Included. ${timeForms}`),
  end_time: z.string().optional().describe(`Not included. ${timeForms}`),
};

export const searchParameters = {
  ...rangeParameters,
  q: z
    .string()
    .max(exploreLimits.maxSearchLength)
    .optional()
    .describe('Words, "phrases", `key:value`, `key>=1`, `-negation`, `OR` and parentheses.'),
  service: z.string().optional(),
};

export const stepParameter = duration('s')
  .optional()
  .describe(
    `Whole seconds, such as \`30s\` or \`5m\`. By default, one that gives at most ${exploreLimits.defaultPoints} points.`,
  );

export const cursorParameter = z
  .string()
  .max(1000)
  .optional()
  .describe('The `next_cursor` of the page before. Send the same filters with it.');

export const timeSchema = z.iso.datetime().describe('In UTC, with up to nine decimals.');
export const nanosecondsSchema = z.string().describe('Nanoseconds since 1970, in digits.');

export const attributesSchema = z.record(z.string(), z.unknown()).meta({
  id: 'Attributes',
  description: 'Under the keys that were sent. Bytes, integers past 2^53, NaN and the infinities are text.',
});
export type Attributes = z.infer<typeof attributesSchema>;

export const scopeSchema = z
  .object({ name: z.string().nullable(), version: z.string().nullable(), attributes: attributesSchema })
  .meta({ id: 'Scope' });
export type Scope = z.infer<typeof scopeSchema>;

export const nextCursorSchema = z.string().nullable().describe('Null on the last page.');

export const warningsSchema = z
  .array(z.string())
  .optional()
  .describe('Likely typos in `q`, `level`, `group_by` or `field`. Absent when there is none.');

/** The range that an answer covers, with relative times and defaults worked out. */
export const periodSchema = z.object({ start_time: timeSchema, end_time: timeSchema });
export type Period = z.infer<typeof periodSchema>;

export const timelineSchema = periodSchema.extend({
  step_seconds: z.int(),
  times: z.array(timeSchema).describe('Where each step starts. Every line has a value for each.'),
});
export type TimelineAnswer = z.infer<typeof timelineSchema>;

export const scalarSchema = z.union([z.string(), z.number(), z.boolean()]);
export type Scalar = z.infer<typeof scalarSchema>;

export const fieldsQuerySchema = z.strictObject(streamParameters);

export const fieldSchema = z
  .object({
    name: z.string().describe('What a search, `field` and `group_by` call it.'),
    type: z.enum(['text', 'number', 'boolean', 'duration', 'json', 'mixed']),
    scope: z.enum(['built_in', ...keyScopes]),
    path: z
      .array(z.string())
      .describe('The key as it was sent, then any keys under it. Empty for a built-in field.'),
  })
  .meta({ id: 'Field' });
export type Field = z.infer<typeof fieldSchema>;

export const fieldListSchema = z.object({ fields: z.array(fieldSchema) }).meta({ id: 'FieldList' });
export type FieldList = z.infer<typeof fieldListSchema>;

export const valuesParameters = {
  field: z.array(z.string()).min(1).max(exploreLimits.maxValueFields).describe('May repeat.'),
  contains: z.string().max(1000).optional().describe('Only values that hold this text, in any case.'),
  limit: wholeNumber(1, 1000).default(10),
};

export const fieldValuesSchema = z
  .object({
    fields: z.array(
      z.object({
        name: z.string(),
        values: z
          .array(z.object({ value: scalarSchema, count: z.int() }))
          .describe('The most frequent first.'),
        total: z.int().describe('Rows with any such value, listed or not.'),
        distinct: z.int().describe('Different values, listed or not.'),
      }),
    ),
    warnings: warningsSchema,
  })
  .meta({ id: 'FieldValues' });
export type FieldValues = z.infer<typeof fieldValuesSchema>;

export const histogramParameters = {
  step: stepParameter,
  group_by: z.string().optional().describe('A field. By default `level` for logs, and `status` for spans.'),
  limit: wholeNumber(1, 50).default(10).describe('Lines. The smaller ones go to `others`.'),
};

export const histogramSchema = timelineSchema
  .extend({
    total: z.int(),
    counts: z.array(z.int()).describe('All rows.'),
    series: z.array(z.object({ value: scalarSchema.nullable(), total: z.int(), counts: z.array(z.int()) })),
    others: z.array(z.int()).describe('Rows that are in no line of `series`.'),
    warnings: warningsSchema,
  })
  .meta({ id: 'Histogram' });
export type Histogram = z.infer<typeof histogramSchema>;
