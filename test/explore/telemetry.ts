/** OTLP/JSON from short descriptions. Times are milliseconds after `T0`. */

export const T0 = Date.UTC(2026, 0, 15, 10);
export const at = (ms: number) => new Date(T0 + ms).toISOString();
export const ns = (ms: number) => String(BigInt(T0) * 1_000_000n + BigInt(Math.round(ms * 1e6)));
export const traceId = (n: number) => n.toString(16).padStart(32, '0');
export const spanId = (n: number) => n.toString(16).padStart(16, '0');

function anyValue(value) {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint' || Number.isInteger(value)) return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: value };
  if (value instanceof Buffer) return { bytesValue: value.toString('base64') };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return { kvlistValue: { values: keyValues(value) } };
}

export function keyValues(values = {}) {
  return Object.entries(values).map(([key, value]) => ({ key, value: anyValue(value) }));
}

function resourceOf(service, resource) {
  return { attributes: keyValues({ ...(service && { 'service.name': service }), ...resource }) };
}

const kinds = ['unspecified', 'internal', 'server', 'client', 'producer', 'consumer'];

export function spansRequest(spans) {
  const resourceSpans = spans.map(
    ({
      trace,
      id,
      parent,
      service = 'shop',
      name = 'work',
      kind = 'server',
      start = 0,
      ms = 1,
      error,
      attributes,
      resource,
      scope,
      ...rest
    }) => ({
      resource: resourceOf(service, resource),
      scopeSpans: [
        {
          scope,
          spans: [
            {
              traceId: traceId(trace),
              spanId: spanId(id),
              parentSpanId: parent && spanId(parent),
              name,
              kind: kinds.indexOf(kind),
              startTimeUnixNano: ns(start),
              endTimeUnixNano: ns(start + ms),
              status: error && { code: 2, message: error },
              attributes: keyValues(attributes),
              ...rest,
            },
          ],
        },
      ],
    }),
  );
  return { resourceSpans };
}

export function logsRequest(logs) {
  const resourceLogs = logs.map(({ time = 0, service = 'shop', body, attributes, resource, ...rest }) => ({
    resource: resourceOf(service, resource),
    scopeLogs: [
      {
        logRecords: [
          { timeUnixNano: ns(time), body: anyValue(body), attributes: keyValues(attributes), ...rest },
        ],
      },
    ],
  }));
  return { resourceLogs };
}

export function metricsRequest(metrics, service = 'shop') {
  return { resourceMetrics: [{ resource: resourceOf(service, {}), scopeMetrics: [{ metrics }] }] };
}

export function point(seconds: number, { attributes, since = -3600, ...rest }) {
  return {
    timeUnixNano: ns(seconds * 1000),
    startTimeUnixNano: ns(since * 1000),
    attributes: keyValues(attributes),
    ...rest,
  };
}

/** A checkout that failed in the database, a quick visit, and a chat. */
export const shopSpans = [
  {
    trace: 1,
    id: 1,
    service: 'web',
    name: 'POST /checkout',
    ms: 100,
    attributes: { 'http.route': '/checkout', 'http.status': 500, cached: false, tags: ['a', 'b'] },
    resource: { 'host.name': 'web-1' },
    scope: { name: 'http', version: '1.2', attributes: keyValues({ tier: 'edge' }) },
  },
  { trace: 1, id: 2, parent: 1, service: 'web', name: 'call cart', kind: 'client', start: 10, ms: 80 },
  { trace: 1, id: 3, parent: 2, service: 'cart', name: 'Save', start: 15, ms: 60 },
  {
    trace: 1,
    id: 4,
    parent: 3,
    service: 'db',
    name: 'INSERT',
    kind: 'client',
    start: 20,
    ms: 50,
    error: 'deadlock found',
    events: [
      { timeUnixNano: ns(65), name: 'exception', attributes: keyValues({ 'exception.type': 'Deadlock' }) },
    ],
    links: [{ traceId: traceId(2), spanId: spanId(1), attributes: keyValues({ why: 'retry' }) }],
  },
  {
    trace: 2,
    id: 1,
    service: 'web',
    name: 'GET /',
    start: 60_000,
    ms: 10,
    attributes: { 'http.status': 200 },
  },
  { trace: 2, id: 2, parent: 1, service: 'cart', name: 'Load', start: 60_002, ms: 4 },
  { trace: 3, id: 1, service: 'web', name: 'POST /chat', start: 125_000, ms: 2000 },
  {
    trace: 3,
    id: 2,
    parent: 1,
    service: 'web',
    name: 'chat',
    kind: 'client',
    start: 125_100,
    ms: 1800,
    attributes: { 'gen_ai.request.model': 'small', 'gen_ai.response.model': 'small-2026' },
  },
];
