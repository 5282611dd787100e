import * as z from 'zod';
import { parseTime } from '../codec/parse-time.ts';
import { quote, RequestError } from '../errors.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { timestampValue } from './values.ts';

export const timeInputSchema = z.union(
  [z.string(), z.number(), z.bigint()],
  'expected a time, as text or an epoch number',
);
export type TimeInput = z.infer<typeof timeInputSchema>;

/** What an API calls the two ends of a range, and how it reads them into nanoseconds. */
export interface TimeSpelling {
  readonly start: string;
  readonly end: string;
  parse(input: TimeInput, nowMs: number): bigint | undefined;
}

const ownSpelling: TimeSpelling = { start: 'start_time', end: 'end_time', parse: parseTime };

const MAX_NS = 2n ** 63n - 1n;

/** A request's `start_time` and `end_time`, both read against the same `nowMs`. */
export function resolveRange(
  startTime: TimeInput | undefined,
  endTime: TimeInput | undefined,
  nowMs: number,
  spelling: TimeSpelling = ownSpelling,
): TimeRange | undefined {
  const start = resolve(spelling.start, startTime, nowMs, spelling);
  const end = resolve(spelling.end, endTime, nowMs, spelling);
  if (start !== undefined && end !== undefined && start > end) {
    throw new RequestError(
      400,
      'invalid_time',
      `${spelling.start} (${timestampValue(start)}) is after ${spelling.end} (${timestampValue(end)}).`,
    );
  }
  return start === undefined && end === undefined ? undefined : { start, end };
}

function resolve(
  field: string,
  input: TimeInput | undefined,
  nowMs: number,
  { parse }: TimeSpelling,
): bigint | undefined {
  if (input === undefined) return undefined;
  const ns = parse(input, nowMs);
  if (ns === undefined) {
    throw new RequestError(
      400,
      'invalid_time',
      `${field} ${quote(String(input))} is not a time. Use RFC 3339 (2026-01-31T12:00:00Z), an epoch number, "now", or a span before now such as "15m" or "now-1h".`,
    );
  }
  // The years 0001 and 9999 often stand for "no bound", and no row lies beyond 64 bits.
  return ns > MAX_NS ? MAX_NS : ns < -MAX_NS ? -MAX_NS : ns;
}
