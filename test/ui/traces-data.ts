/** Traces for the browser tests and for measuring the waterfall, as OTLP/JSON for `POST /v1/traces`. */

export interface SpanSketch {
  id: number;
  parent?: number;
  service: string;
  name: string;
  /** In milliseconds from the start of the trace. */
  at: number;
  ms: number;
  kind?: keyof typeof kinds;
  error?: string;
  attributes?: Record<string, string>;
  events?: { name: string; at: number; attributes?: Record<string, string> }[];
  links?: { traceId: string; id: number }[];
}

const kinds = { internal: 1, server: 2, client: 3, producer: 4, consumer: 5 };

export const spanIdOf = (id: number) => id.toString(16).padStart(16, '0');

const pairs = (attributes = {}) =>
  Object.entries(attributes).map(([key, stringValue]) => ({ key, value: { stringValue } }));

export function otlpTrace(traceId: string, startMs: number, sketches: SpanSketch[]) {
  const ns = (ms: number) => String(BigInt(startMs) * 1_000_000n + BigInt(Math.round(ms * 1e6)));
  const spanOf = ({
    id,
    parent,
    name,
    at,
    ms,
    kind = 'internal',
    error,
    attributes,
    events,
    links,
  }: SpanSketch) => ({
    traceId,
    spanId: spanIdOf(id),
    parentSpanId: parent && spanIdOf(parent),
    name,
    kind: kinds[kind],
    startTimeUnixNano: ns(at),
    endTimeUnixNano: ns(at + ms),
    status: error === undefined ? {} : { code: 2, message: error },
    attributes: pairs(attributes),
    events: events?.map((event) => ({
      name: event.name,
      timeUnixNano: ns(event.at),
      attributes: pairs(event.attributes),
    })),
    links: links?.map((link) => ({ traceId: link.traceId, spanId: spanIdOf(link.id) })),
  });
  const resourceSpans = [...new Set(sketches.map(({ service }) => service))].map((name) => ({
    resource: { attributes: pairs({ 'service.name': name }) },
    scopeSpans: [{ spans: sketches.filter(({ service }) => service === name).map(spanOf) }],
  }));
  return { resourceSpans };
}

/**
 * One root with a long row of calls, and then a chain a fifth as deep as the trace is large. The last span of
 * the waterfall is named `the last span`.
 */
export function largeTrace(traceId: string, startMs: number, count = 10_000) {
  const services = ['importer', 'catalog', 'pricing', 'search', 'images'];
  const chainFrom = count - Math.floor(count / 5);
  const sketchOf = (id: number): SpanSketch => {
    const common = {
      id,
      service: services[id % services.length],
      at: id,
      attributes: { item: `item-${id}` },
    };
    if (id === 1) return { ...common, name: 'import the catalog', at: 0, ms: 2 * count };
    if (id > chainFrom)
      return {
        ...common,
        parent: id === chainFrom + 1 ? 1 : id - 1,
        name: id === count ? 'the last span' : 'retry',
        ms: 2 * (count - id) + 1,
      };
    const step = (id - 2) % 4;
    const events = step === 3 ? [{ name: 'stored', at: id + 0.5 }] : [];
    return {
      ...common,
      parent: step === 0 ? 1 : id - step,
      name: ['import', 'fetch', 'resize', 'store'][step],
      ms: step === 0 ? 3.9 : 0.8,
      events,
    };
  };
  return otlpTrace(
    traceId,
    startMs,
    Array.from({ length: count }, (_, index) => sketchOf(index + 1)),
  );
}

export const hostile = '<img src=x onerror="document.title=1">';

/** A checkout. The one that goes wrong skips the cache, fails in the bank, and has every flaw that a trace can. */
export function checkout(traceId: string, startMs: number, goodTraceId?: string) {
  const error = goodTraceId && 'card declined';
  const chargeMs = error ? 800 : 40;
  const exception = {
    'exception.type': 'DeclinedError',
    'exception.message': `card declined ${hostile}`,
    'exception.stacktrace':
      'DeclinedError: card declined\n    at authorize (bank.js:12:5)\n    at serve (server.js:40:3)',
  };
  const common: SpanSketch[] = [
    { id: 1, service: 'shop', name: 'POST /checkout', kind: 'server', at: 0, ms: chargeMs + 30, error },
    { id: 3, parent: 1, service: 'shop', name: 'charge', kind: 'client', at: 20, ms: chargeMs, error },
  ];
  const authorize = {
    id: 4,
    parent: 3,
    service: 'bank',
    name: 'authorize',
    kind: 'server',
    ms: chargeMs - 10,
  } as const;
  if (!goodTraceId)
    return otlpTrace(traceId, startMs, [
      ...common,
      { id: 2, parent: 1, service: 'shop', name: 'read the cache', at: 2, ms: 5 },
      { ...authorize, at: 25, attributes: { 'card.network': 'visa' } },
    ]);
  return otlpTrace(traceId, startMs, [
    ...common,
    { id: 2, parent: 1, service: 'shop', name: hostile, at: 2, ms: 0 },
    {
      ...authorize,
      // The bank's clock is slow.
      at: -200,
      error,
      attributes: { 'card.network': 'amex', url: 'javascript:alert(1)' },
      events: [{ name: 'exception', at: 580, attributes: exception }],
      links: [{ traceId: goodTraceId, id: 4 }],
    },
    { id: 5, parent: 99, service: 'mailer', name: 'send the receipt', at: 700, ms: 50 },
    { id: 6, parent: 6, service: 'mailer', name: 'loop', at: 760, ms: 20 },
  ]);
}
