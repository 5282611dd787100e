import * as z from 'zod';
import { FormatError, quote } from '../errors.ts';
import { policyLimits } from '../limits.ts';
import type { Stream } from '../streams/stream.ts';

/** From the mildest to the strictest. */
export const actions = ['allow', 'hash', 'mask', 'redact'] as const;
export type Action = (typeof actions)[number];

export const piiTypes = ['secret', 'email', 'iban', 'card', 'ssn', 'ip', 'phone'] as const;
export type PiiType = (typeof piiTypes)[number];

const { maxPatternLength, maxPatterns, maxRules, maxTailMinutes } = policyLimits;

const action = z.enum(actions);
const name = z.string().min(1, 'expected a name, not empty text').max(1024);
const rateRule = 'expected a share from 0 to 1, such as 0.1 for a tenth';
const rate = z.number(rateRule).min(0, rateRule).max(1, rateRule);
const minutesRule = `expected minutes, from 0 to ${maxTailMinutes}`;
const minutes = z.number(minutesRule).min(0, minutesRule).max(maxTailMinutes, minutesRule);

const piiSchema = z.strictObject({
  default_action: action.default('mask'),
  types: z.partialRecord(z.enum(piiTypes), action).default({}),
  patterns: z
    .array(
      z.strictObject(
        { regex: z.string().max(maxPatternLength), action: action.optional() },
        'expected an object, such as {"regex": "ORD-[0-9]+"}',
      ),
    )
    .max(maxPatterns)
    .default([]),
  fields: z
    .record(name, action)
    .refine((fields) => Object.keys(fields).length <= maxRules, `expected at most ${maxRules} fields`)
    .default({}),
});

const samplingRuleSchema = z
  .strictObject({
    service: name.optional(),
    attribute: z
      .strictObject({
        key: name,
        value: z
          .union([z.string(), z.number(), z.boolean()], 'expected text, a number or a boolean')
          .optional(),
      })
      .optional(),
    rate,
  })
  .refine(({ service, attribute }) => service || attribute, 'expected a "service", an "attribute" or both');

const samplingSchema = z.strictObject({
  default_rate: rate.default(1),
  rules: z.array(samplingRuleSchema).max(maxRules).default([]),
  hash_trace_ids: z.boolean().default(false),
});

const tailSamplingSchema = z.strictObject({
  rate,
  slow_ms: z.number().positive().max(1e12).optional(),
  wait_minutes: minutes.default(30),
  window_minutes: minutes.default(1440),
});

/** Both the API's form and the stored one. Strict, so that no rule of a later version is passed over. */
export const policiesSchema = z.strictObject({
  pii: piiSchema.optional(),
  sampling: samplingSchema.optional(),
  tail_sampling: tailSamplingSchema.optional(),
});

export type Policies = z.infer<typeof policiesSchema>;
export type PiiPolicy = z.infer<typeof piiSchema>;
export type SamplingPolicy = z.infer<typeof samplingSchema>;
export type SamplingRule = z.infer<typeof samplingRuleSchema>;
export type TailSamplingPolicy = z.infer<typeof tailSamplingSchema>;

/** A stream's record leaves them unchecked, so that bad ones stop its writes but can still be replaced. */
export function policiesOf({ name, settings }: Stream): Policies {
  const parsed = policiesSchema.safeParse(settings.policies === undefined ? {} : settings.policies);
  if (parsed.success) return parsed.data;
  throw new FormatError(`The policies of ${quote(name)} are damaged, or newer than this version reads.`);
}

export function stricter(a: Action, b: Action): Action {
  return actions.indexOf(a) > actions.indexOf(b) ? a : b;
}
