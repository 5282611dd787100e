import type { Signal } from '../support/otlp-reference.ts';

/** Short ways to write OTLP/JSON. */

/** 2024-05-06T07:08:09.123456789Z, which no double holds. */
export const baseTime = 1_714_979_289_123_456_789n;
export const timeAt = (offsetNs: number | bigint) => String(baseTime + BigInt(offsetNs));

export const traceId = '0af7651916cd43dd8448eb211c80319c';
export const spanIdAt = (index: number) => (0xb7ad6b7169200000n + BigInt(index)).toString(16);

/** A `bigint` is an integer and a `number` a double. */
export function anyValue(value) {
  if (value === null) return {};
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: Number.isFinite(value) ? value : String(value) };
  if (Buffer.isBuffer(value)) return { bytesValue: value.toString('base64') };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return { kvlistValue: { values: keyValues(value) } };
}

/** From an object, or from pairs when an object cannot hold the keys. */
export function keyValues(entries) {
  const pairs = Array.isArray(entries) ? entries : Object.entries(entries);
  return pairs.map(([key, value]) => ({ key, value: anyValue(value) }));
}

/** Each record's time is a nanosecond after the one before, unless it has its own. */
export function logs(records: object[], { resource = undefined, scope = undefined } = {}) {
  const logRecords = records.map((record, index) => ({ timeUnixNano: timeAt(index), ...record }));
  return { resourceLogs: [{ resource, scopeLogs: [{ scope, logRecords }] }] };
}

/** A log record for each set of attributes. */
export function logsWith(...attributeSets) {
  return logs(attributeSets.map((entries) => ({ attributes: keyValues(entries) })));
}

export function traces(records: object[], { resource = undefined, scope = undefined } = {}) {
  const spans = records.map((record, index) => ({
    traceId,
    spanId: spanIdAt(index),
    name: `span ${index}`,
    startTimeUnixNano: timeAt(index),
    endTimeUnixNano: timeAt(index + 1000),
    ...record,
  }));
  return { resourceSpans: [{ resource, scopeSpans: [{ scope, spans }] }] };
}

/** One metric of a type, such as `gauge`. */
export function metrics(type: string, points: object[], properties = {}) {
  const dataPoints = points.map((point, index) => ({ timeUnixNano: timeAt(index), ...point }));
  return {
    resourceMetrics: [
      { scopeMetrics: [{ metrics: [{ name: 'm', [type]: { dataPoints, ...properties } }] }] },
    ],
  };
}

/** Valid records of any signal, each with the given fields. */
export function requestOf(signal: Signal, records: object[] = [{}]) {
  if (signal === 'logs') return logs(records.map((record) => ({ body: anyValue('a line'), ...record })));
  if (signal === 'traces') return traces(records);
  return metrics(
    'gauge',
    records.map((record) => ({ asDouble: 1.5, ...record })),
  );
}

export function numberedKeys(count: number, prefix = 'k') {
  return Array.from({ length: count }, (_, index) => [`${prefix}${index}`, BigInt(index)]);
}
