const text = (stringValue: string) => ({ stringValue });
const resource = { attributes: [{ key: 'service.name', value: text('shop') }] };
const scope = { name: 'cart', version: '2' };
const timeOf = (n: number) => String(1_709_632_800_000_000_001n + BigInt(n) * 1_000_000_007n);

const attributesOf = (n: number) => [
  { key: 'n', value: { intValue: String(n) } },
  {
    key: 'odd',
    value: [text('\ufeffé'), { doubleValue: 1 }, { bytesValue: 'AAE=' }, { boolValue: true }][n % 4],
  },
  {
    key: 'map',
    value: { kvlistValue: { values: [{ key: 'list', value: { arrayValue: { values: [text('a')] } } }] } },
  },
];

/** An OTLP/JSON request of `count` records, numbered from `first`. */
export function requestOf(signal: string, count: number, first = 0) {
  const records = <T>(more: (n: number) => T) =>
    Array.from({ length: count }, (_, index) => ({
      attributes: attributesOf(first + index),
      ...more(first + index),
    }));
  if (signal === 'logs') {
    const logRecords = records((n) => ({
      timeUnixNano: timeOf(n),
      body: text(`line ${n}`),
      severityNumber: 9,
    }));
    return { resourceLogs: [{ resource, scopeLogs: [{ scope, logRecords }] }] };
  }
  if (signal === 'traces') {
    const spans = records((n) => ({
      traceId: 'ab'.repeat(16),
      spanId: (n + 1).toString(16).padStart(16, '0'),
      name: 'pay',
      startTimeUnixNano: timeOf(n),
      endTimeUnixNano: timeOf(n + 1),
      events: [{ timeUnixNano: timeOf(n), name: 'retry' }],
    }));
    return { resourceSpans: [{ resource, scopeSpans: [{ scope, spans }] }] };
  }
  const dataPoints = records((n) => ({
    timeUnixNano: timeOf(n),
    count: '3',
    bucketCounts: ['1', '2'],
    explicitBounds: [0.5],
  }));
  const metrics = [{ name: 'latency', unit: 's', histogram: { aggregationTemporality: 1, dataPoints } }];
  return { resourceMetrics: [{ resource, scopeMetrics: [{ scope, metrics }] }] };
}
