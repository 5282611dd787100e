import { keyValues, spanIdAt, traceId } from '../otlp/requests.ts';

/** Short ways to write OTLP/JSON, with times in seconds after `T0`. */

/** An hour before a midnight, in seconds. */
export const T0 = Date.UTC(2026, 0, 14, 23) / 1000;

export const nanos = (seconds: number) =>
  String(BigInt(T0) * 1_000_000_000n + BigInt(Math.round(seconds * 1e9)));

export const DELTA = 1;
export const CUMULATIVE = 2;

/** A number is the point's value. */
export function point(seconds: number, fields: number | object, attributes = {}) {
  const asDouble = Object.is(fields, -0) ? '-0' : Number.isFinite(fields) ? fields : String(fields);
  const measured = typeof fields === 'number' ? { asDouble } : fields;
  return { timeUnixNano: nanos(seconds), attributes: keyValues(attributes), ...measured };
}

export const NO_VALUE = { flags: 1 };

export function metric(
  type: string,
  name: string,
  dataPoints: object[],
  { unit = '', description = '', ...data } = {},
) {
  return { name, unit, description, [type]: { aggregationTemporality: CUMULATIVE, ...data, dataPoints } };
}

export const gauge = (name: string, points: object[], more = {}) => metric('gauge', name, points, more);
export const counter = (name: string, points: object[], more = {}) =>
  metric('sum', name, points, { isMonotonic: true, ...more });

export function buckets(explicitBounds: number[], bucketCounts: number[], sum?: number) {
  return { explicitBounds, bucketCounts, sum, count: bucketCounts.reduce((a, b) => a + b, 0) };
}

export function exponential(scale: number, offset: number, bucketCounts: number[], sum = 0) {
  return { scale, positive: { offset, bucketCounts }, sum, count: bucketCounts.reduce((a, b) => a + b, 0) };
}

export function otlp(metrics: object[], resource = {}, scope = {}) {
  return {
    resourceMetrics: [{ resource: { attributes: keyValues(resource) }, scopeMetrics: [{ scope, metrics }] }],
  };
}

let spanCount = 0;

export function spans(
  service: string,
  records: { at: number; took: number; name?: string; failed?: boolean }[],
) {
  const list = records.map(({ at, took, name = 'GET /', failed = false, ...more }) => ({
    traceId,
    spanId: spanIdAt(spanCount++),
    name,
    kind: 2,
    startTimeUnixNano: nanos(at),
    endTimeUnixNano: nanos(at + took),
    status: { code: failed ? 2 : 0 },
    ...more,
  }));
  const resource = { attributes: keyValues({ 'service.name': service }) };
  return { resourceSpans: [{ resource, scopeSpans: [{ spans: list }] }] };
}
