import type { Instrument } from './meters.ts';
import type { Service } from './otlp-json.ts';
import { type Recorder, type Span, type SpanOptions, trace } from './tracing.ts';

export interface Endpoint {
  readonly service: Service;
  readonly method: 'GET' | 'POST';
  readonly route: string;
}

/** Does an endpoint's work and returns the HTTP status. */
export type Handler = (span: Span) => number;

const requestDuration: Instrument = {
  type: 'histogram',
  name: 'http.server.request.duration',
  unit: 's',
  description: 'Time taken to answer a request',
  bounds: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
};
const cpuUtilization: Instrument = {
  type: 'gauge',
  name: 'process.cpu.utilization',
  unit: '1',
  description: 'Share of its processors that the process is using',
};
const memoryUsage: Instrument = {
  type: 'gauge',
  name: 'process.memory.usage',
  unit: 'By',
  description: 'Memory that the process is using',
};

/** A request from outside, which starts a trace. */
export function receive(recorder: Recorder, atMs: number, endpoint: Endpoint, handler: Handler): void {
  trace(recorder, atMs, serverSpan(endpoint), (span) => {
    const status = answer(span, endpoint, handler);
    const line = `${endpoint.method} ${endpoint.route} ${status} in ${Math.round(span.elapsedMs)} ms`;
    const severity = status >= 500 ? 'ERROR' : status >= 400 ? 'WARN' : 'INFO';
    span.log(severity, line, { 'http.route': endpoint.route, 'http.response.status_code': status });
  });
}

/** One service's request to another: a client span around a server span. */
export function call(caller: Span, endpoint: Endpoint, handler: Handler): number {
  const attributes = { 'http.request.method': endpoint.method, 'server.address': endpoint.service.name };
  return caller.child(
    { service: caller.service, name: endpoint.method, kind: 'client', attributes },
    (client) => {
      const status = client.child(serverSpan(endpoint), (server) => answer(server, endpoint, handler));
      client.work(0.4);
      client.set({ 'http.response.status_code': status });
      if (status >= 400) client.fail();
      return status;
    },
  );
}

export function queryDatabase(caller: Span, system: string, text: string, medianMs: number): void {
  const name = text.split(' ', 1).join();
  const attributes = { 'db.system.name': system, 'db.operation.name': name, 'db.query.text': text };
  caller.child({ service: caller.service, name, kind: 'client', attributes }, (span) =>
    span.work(medianMs, 0.7),
  );
}

/** Processor use follows `load`, which is near 1. Memory climbs until a collection every few minutes. */
export function measureProcess(
  { meters, random }: Recorder,
  service: Service,
  atMs: number,
  load: number,
): void {
  const size = service.name.length;
  const sinceCollection = (atMs / (size * 40_000)) % 1;
  meters.record(service, cpuUtilization, random.around(0.02 * size * load, 0.15));
  meters.record(
    service,
    memoryUsage,
    Math.round(random.around(size * (20 + 6 * sinceCollection), 0.01) * 2 ** 20),
  );
}

function serverSpan({ service, method, route }: Endpoint): SpanOptions {
  return { service, name: `${method} ${route}`, kind: 'server' };
}

function answer(span: Span, { service, method, route }: Endpoint, handler: Handler): number {
  const status = handler(span);
  const attributes = {
    'http.request.method': method,
    'http.route': route,
    'http.response.status_code': status,
  };
  span.set(attributes);
  if (status >= 500) span.fail();
  span.recorder.meters.record(service, requestDuration, span.elapsedMs / 1000, attributes);
  return status;
}
