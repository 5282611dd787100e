import * as z from 'zod';
import { parseInstant } from '../../shared/codec/parse-time.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import { queryLimits } from '../../shared/limits.ts';
import type { Period } from '../../shared/prometheus/series-table.ts';
import { parseDuration } from '../../shared/promql/literals.ts';
import { engineNames } from '../../shared/query/query-engine.ts';
import type { HttpRequest } from '../http/messages.ts';
import { readQueryString } from '../http/query-string.ts';

const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** As far as a `Date` goes. */
const MAX_MS = 8.64e15;

/** A number is always seconds, where Lakelet's own routes go by its size. */
function timeMs(text: string): number | undefined {
  if (decimal.test(text)) return Math.min(Math.max(Math.round(Number(text) * 1000), -MAX_MS), MAX_MS);
  // Prometheus's own client spells "no bound" as a year of nine digits.
  if (/^-?\d{9}-\d\d-\d\dT/.test(text)) return text.startsWith('-') ? -MAX_MS : MAX_MS;
  const ns = parseInstant(text);
  return ns === undefined ? undefined : Number(ns / 1_000_000n);
}

function durationMs(text: string): number | undefined {
  const ms = decimal.test(text) ? Math.round(Number(text) * 1000) : parseDuration(text);
  return ms !== undefined && ms > 0 && ms <= MAX_MS ? ms : undefined;
}

function milliseconds(
  parse: (text: string) => number | undefined,
  expected: string,
): z.ZodType<number, string> {
  return z.string().transform((text, context) => {
    const ms = parse(text);
    if (ms === undefined) context.addIssue({ code: 'custom', message: `${quote(text)} is not ${expected}` });
    return ms ?? z.NEVER;
  });
}

const time = milliseconds(timeMs, 'a time in RFC 3339, or in seconds since 1970');
const duration = milliseconds(durationMs, 'a duration above zero, such as 15s, or a number of seconds');
const query = z.string().describe('PromQL.');
const limit = z.int().min(0).optional().describe('The most to return. 0 is no limit.');
const selectors = z.array(z.string()).describe('Series selectors, of which a series need satisfy one.');
const engine = z.enum(engineNames).optional().describe('By default, whichever suits each read.');
const period = { start: time.optional(), end: time.optional(), engine };
const evaluation = {
  query,
  timeout: duration.optional(),
  lookback_delta: duration.optional(),
  limit,
  engine,
};

// Parameters that are not known are passed over, as Prometheus does, since clients add their own.
export const instantSchema = z.object({ ...evaluation, time: time.optional() });
export const rangeSchema = z.object({ ...evaluation, start: time, end: time, step: duration });
export const labelsSchema = z.object({ 'match[]': selectors.optional(), ...period, limit });
export const seriesSchema = labelsSchema.required({ 'match[]': true });
export const exemplarsSchema = z.object({ query, ...period });
export const metadataSchema = z.object({
  metric: z.string().optional(),
  limit: z.int().optional(),
  limit_per_metric: z.int().optional(),
  ...period,
});

/** From the query string, and from the form of a POST, which goes first where both have a parameter. */
export async function readParameters<Schema extends z.ZodObject>(
  request: HttpRequest,
  schema: Schema,
): Promise<z.output<Schema>> {
  if (request.method !== 'POST') return readQueryString(request.query, schema);
  const form = new URLSearchParams(
    Buffer.from(await request.readBody(queryLimits.maxRequestBytes)).toString(),
  );
  for (const [name, value] of [...request.query].filter(([name]) => name === 'match[]' || !form.has(name)))
    form.append(name, value);
  return readQueryString(form, schema);
}

/** An end that is not given is no bound. */
export function periodOf({ start = -MAX_MS, end = MAX_MS }: { start?: number; end?: number }): Period {
  if (end < start) throw new RequestError(400, 'invalid_time', '"end" must not be before "start".');
  return { fromMs: start, toMs: end };
}

/** In a path, Prometheus spells `http.route` as `U__http_2e_route`. */
export function unescapedName(name: string): string {
  if (!name.startsWith('U__')) return name;
  return name
    .slice('U__'.length)
    .replace(/__|_([0-9a-f]{1,5}|10[0-9a-f]{4})_/gi, (_, hex?: string) =>
      hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : '_',
    );
}
