/** A small shop's telemetry over two days, as OTLP/JSON requests. Doubles are quarters, so sums are exact. */

const services = ['frontend', 'checkout', 'payment'];
const routes = ['/cart', '/checkout', '/products/:id', '/health'];
const start = BigInt(Date.parse('2026-03-01T22:00:00Z')) * 1_000_000n;
const MINUTE = 60_000_000_000n;

const timeOf = (step: number) => start + BigInt(step) * 7n * MINUTE + BigInt(step) * 1_001_001n;
const hex = (number: number, digits: number) => (number + 1).toString(16).padStart(digits, '0');
const steps = (count: number) => Array.from({ length: count }, (_, step) => step);

function anyValue(value: unknown) {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: value };
  return typeof value === 'boolean' ? { boolValue: value } : { stringValue: value };
}

function attributes(values: Record<string, unknown>) {
  return Object.entries(values).flatMap(([key, value]) =>
    value === undefined ? [] : [{ key, value: anyValue(value) }],
  );
}

function resource(service: number) {
  return {
    attributes: attributes({ 'service.name': services[service], 'host.name': `host-${service % 2}` }),
  };
}

function logRecord(step: number, service: number) {
  const [severityText, severityNumber] =
    step % 7 === 3 ? ['ERROR', 17] : step % 5 === 1 ? ['WARN', 13] : ['INFO', 9];
  const bodies = [
    `GET ${routes[step % 4]} took ${step * 3 + service}ms`,
    JSON.stringify({
      event: 'order',
      order: { id: step, total: step * 1.25 },
      items: ['pen', 'ink'].slice(step % 2),
    }),
    `Timeout calling db-${step % 2} after 3 retries`,
  ];
  return {
    timeUnixNano: String(timeOf(step) + BigInt(service) * 1_000_000_000n),
    severityText,
    severityNumber,
    body: { stringValue: bodies[(step + service) % 3] },
    traceId: step % 6 === 5 ? undefined : hex(step, 32),
    attributes: attributes({
      'user.id': step % 4 === 3 ? undefined : `user-${step % 5}`,
      'url.full': `https://shop.example${routes[step % 4]}?page=${step % 3}`,
      tags: step % 2 === 0 ? ['web', services[service]] : undefined,
      cached: step % 3 === 0,
      status: [200n, 503n, '503', 'timeout', 404n, undefined][(step + service) % 6],
      amount: [1.5, 2n, 9007199254740993n, 0.25][step % 4],
    }),
  };
}

function span(step: number, service: number) {
  const begin = timeOf(step) + BigInt(service) * 2_000_000n;
  const failed = step % 7 === 3 && service > 0;
  const exception = {
    name: 'exception',
    timeUnixNano: String(begin),
    attributes: attributes({ 'exception.type': 'Timeout' }),
  };
  return {
    traceId: hex(step, 32),
    spanId: hex(step * 3 + service, 16),
    parentSpanId: service === 0 ? undefined : hex(step * 3 + service - 1, 16),
    name: service === 0 ? `GET ${routes[step % 4]}` : ['', 'PlaceOrder', 'Charge'][service],
    kind: service === 2 ? 3 : 2,
    startTimeUnixNano: String(begin),
    endTimeUnixNano: String(
      begin + BigInt((((step * 37) % 100) + 5) * (3 - service)) * 1_000_000n + BigInt(service),
    ),
    status: failed ? { code: 2, message: 'deadline exceeded' } : { code: step % 2 },
    events: failed ? [exception] : [],
    attributes: attributes({
      'http.route': service === 0 ? routes[step % 4] : undefined,
      'http.status_code': failed ? 500n : step % 9 === 4 ? 404n : 200n,
    }),
  };
}

function metrics(service: number) {
  const points = (point: (step: number) => object) =>
    steps(12).map((step) => ({ timeUnixNano: String(timeOf(step * 3)), ...point(step) }));
  const buckets = (step: number) => ({
    count: String(step + service + 3),
    sum: step * 12.5,
    explicitBounds: [10, 100],
    bucketCounts: [step, service + 2, 1].map(String),
  });
  return [
    {
      name: 'cpu.utilization',
      gauge: { dataPoints: points((step) => ({ asDouble: ((step + service) % 5) / 4 })) },
    },
    {
      name: 'http.requests',
      sum: {
        aggregationTemporality: 2,
        isMonotonic: true,
        dataPoints: points((step) => ({ asInt: String(step * step * (service + 1)) })),
      },
    },
    {
      name: 'http.duration',
      unit: 'ms',
      histogram: { aggregationTemporality: 1, dataPoints: points(buckets) },
    },
  ];
}

const each = <T>(make: (service: number) => T) =>
  steps(services.length).map((it) => ({ resource: resource(it), ...make(it) }));
const scope = { name: 'shop', version: '1.0' };

/** By signal, which is also the stream and the end of the path to post it to. */
export const everydayRequests = {
  logs: {
    resourceLogs: each((service) => ({
      scopeLogs: [{ scope, logRecords: steps(36).map((step) => logRecord(step, service)) }],
    })),
  },
  traces: {
    resourceSpans: each((service) => ({
      scopeSpans: [{ scope, spans: steps(30).map((step) => span(step, service)) }],
    })),
  },
  metrics: { resourceMetrics: each((service) => ({ scopeMetrics: [{ scope, metrics: metrics(service) }] })) },
};

export const everydayRowCounts = { logs: 108, traces: 90, metrics: 108 };
