import { parseTime } from '../codec/parse-time.ts';
import { quote, RequestError } from '../errors.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { timestampValue } from './values.ts';

export type TimeInput = string | number | bigint;

const MAX_NS = 2n ** 63n - 1n;

/** A request's `start_time` and `end_time`, both read against the same `nowMs`. */
export function resolveRange(
  startTime: TimeInput | undefined,
  endTime: TimeInput | undefined,
  nowMs: number,
): TimeRange | undefined {
  const start = resolve('start_time', startTime, nowMs);
  const end = resolve('end_time', endTime, nowMs);
  if (start !== undefined && end !== undefined && start > end) {
    throw new RequestError(
      400,
      'invalid_time',
      `start_time (${timestampValue(start)}) is after end_time (${timestampValue(end)}).`,
    );
  }
  return start === undefined && end === undefined ? undefined : { start, end };
}

function resolve(field: string, input: TimeInput | undefined, nowMs: number): bigint | undefined {
  if (input === undefined) return undefined;
  const ns = parseTime(input, nowMs);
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
