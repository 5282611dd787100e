import { msOfNs } from '../explore/durations.ts';
import type { Value } from '../query/values.ts';
import type { Traffic } from './service-schemas.ts';

/** What `trafficOf` reads, in forms that aggregates can answer. */
export const trafficSql = `count(*), count_if(status_code = 'error'), avg(duration_ns),
  approx_percentile(duration_ns, ARRAY[0.5, 0.95, 0.99])`;

export function trafficOf([requests, errors, mean, percentiles]: readonly Value[], seconds: number): Traffic {
  const [p50 = 0, p95 = 0, p99 = 0] = (percentiles as readonly Value[]).map((ns) => msOfNs(Number(ns)));
  return {
    request_count: Number(requests),
    error_count: Number(errors),
    request_rate: Number(requests) / seconds,
    error_ratio: Number(errors) / Number(requests),
    avg_ms: msOfNs(Math.round(Number(mean))),
    p50_ms: p50,
    p95_ms: p95,
    p99_ms: p99,
  };
}
