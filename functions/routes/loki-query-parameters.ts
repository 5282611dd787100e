import * as z from 'zod';
import { parseInstant } from '../../shared/codec/parse-time.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import { durationNs, nsOfMs } from '../../shared/explore/durations.ts';
import { earlier, type Interval, later } from '../../shared/explore/row-times.ts';
import { logqlLimits } from '../../shared/limits.ts';
import { engineNames } from '../../shared/query/query-engine.ts';

/** In the year 2116. It leaves room in 64 bits for a range and an offset. */
const LATEST_NS = 2n ** 62n;

/** A whole number of up to ten digits is seconds, and a longer one nanoseconds. One with a point is seconds. */
function timeNs(text: string): bigint | undefined {
  const [, whole, fraction] = /^(\d{1,20})(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) return parseInstant(text);
  if (fraction === undefined && whole.length > 10) return BigInt(whole);
  return BigInt(whole + (fraction ?? '').padEnd(9, '0').slice(0, 9));
}

function nanoseconds(
  parse: (text: string) => bigint | undefined,
  expected: string,
): z.ZodType<bigint | undefined> {
  const read = (text: string, context: z.RefinementCtx): bigint => {
    const ns = parse(text);
    if (ns === undefined) context.addIssue({ code: 'custom', message: `${quote(text)} is not ${expected}` });
    return earlier(later(ns ?? 0n, 0n), LATEST_NS);
  };
  return z.string().transform(read).optional().describe(`It is ${expected}.`);
}

const time = nanoseconds(timeNs, 'a time in RFC 3339, or in nanoseconds or seconds since 1970');
const duration = nanoseconds(
  (text) => durationNs(text, 's'),
  'a duration such as 15s, or a number of seconds',
);
const engine = z.enum(engineNames).optional().describe('By default, whichever suits each read.');
const lines = z.int().min(1).max(logqlLimits.maxLines);
const most = (count: number): z.ZodDefault<z.ZodInt> => z.int().min(1).default(count);
const period = { start: time, end: time, since: duration, engine };
const query = z.string().describe('LogQL.');
const selector = z.string().optional().describe('A log query. By default, every line.');

// Parameters that are not known are passed over, as Loki does, since clients add their own.
export const lokiInstantSchema = z.object({ query, time, engine });
export const lokiRangeSchema = z.object({
  query,
  ...period,
  step: duration,
  interval: duration,
  limit: z.int().min(0).optional().describe('The most lines that a log query returns.'),
  direction: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['backward', 'forward']))
    .default('backward'),
});
export const lokiScopeSchema = z.object({ query: selector, ...period });
export const lokiSeriesSchema = z.object({
  'match[]': z.array(z.string()).default([]),
  match: z.array(z.string()).default([]),
  ...period,
});
export const lokiVolumeSchema = lokiScopeSchema.extend({
  step: duration,
  limit: most(100),
  targetLabels: z.string().optional().describe('Names, with commas between them.'),
  aggregateBy: z.enum(['series', 'labels']).default('series'),
});
export const lokiDetectionSchema = lokiScopeSchema.extend({
  line_limit: lines.default(logqlLimits.defaultDetectionLines),
  limit: most(1000),
});

export interface Period {
  readonly start?: bigint;
  readonly end?: bigint;
  readonly since?: bigint;
}

/** With no start, it reaches `since` back from the end or from now, whichever is earlier. */
export function rangeOf(given: Period, defaultSinceMs: number = logqlLimits.defaultSinceMs): Interval {
  const now = nsOfMs(Date.now());
  const { end = now, since = nsOfMs(defaultSinceMs) } = given;
  const { start = earlier(end, now) - since } = given;
  if (end < start) throw new RequestError(400, 'invalid_time', '"end" must not be before "start".');
  return { start: later(start, 0n), end };
}

/** By default about 250 steps, of whole seconds. */
export function stepMsOf({ start, end }: Interval, stepNs: bigint | undefined): number {
  if (stepNs !== undefined) return Number(stepNs / 1_000_000n);
  return 1000 * Math.max(1, Number((end - start) / 250_000_000_000n));
}
