import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { useScene, withLimits } from './scene.ts';
import { at, ns, shopSpans, spanId, spansRequest, traceId } from './telemetry.ts';

const scene = useScene();
const PATH = '/api/v1/traces';
const numbers = (traces) => traces.map(({ trace_id }) => Number.parseInt(trace_id, 16));

beforeAll(async () => {
  await scene.send('traces', spansRequest(shopSpans.slice(2)));
  await scene.send('traces', spansRequest(shopSpans.slice(0, 2)));
});

describe('traces', () => {
  beforeAll(async () => {
    await scene.send('twice', spansRequest(shopSpans));
    await scene.send('twice', spansRequest(shopSpans.slice(1, 5)));
  });

  it.each([
    [{}, [3, 2, 1]],
    [{ service: 'cart' }, [2, 1]],
    [{ service: 'cart', operation: 'Save' }, [1]],
    [{ service: 'web', operation: 'Save' }, []],
    [{ status: 'error' }, [1]],
    [{ status: 'ok' }, [3, 2]],
    [{ status: 'error', service: 'web' }, [1]],
    [{ q: 'status:error', service: 'web' }, []],
    [{ model_id: 'small' }, [3]],
    [{ model: 'small-2026' }, [3]],
    [{ model: 'large' }, []],
    [{ min_duration: '100ms' }, [3, 1]],
    [{ min_duration: '50', max_duration: '1.5s' }, [1]],
    [{ q: 'service:cart duration>10ms' }, [1]],
    [{ q: 'deadlock' }, [1]],
    [{ q: traceId(2) }, [2]],
    [{ attribute: ['http.status=500', 'host.name=web-1', 'cached:false'] }, [1]],
    [{ attribute: 'resource.host.name=web-2' }, []],
    [{ start_time: at(18), end_time: at(60_001) }, [2, 1]],
    [{ start_time: at(21), end_time: at(60_000) }, []],
    [{ sort: 'slowest' }, [3, 1, 2]],
    [{ offset: 1, limit: 1 }, [2]],
    [{ offset: 5 }, []],
  ])('%j finds %j', async (filters, expected) => {
    expect(numbers((await scene.get(PATH, filters)).traces)).toEqual(expected);
  });

  it.each(['traces', 'twice'])(
    'a summary in %s covers the whole trace, whichever span matched',
    async (stream) => {
      const summary = {
        trace_id: traceId(1),
        service_name: 'web',
        operation_name: 'POST /checkout',
        has_root: true,
        model_id: null,
        start_time: at(0),
        end_time: at(100),
        duration_ms: 100,
        status: 'error',
        span_count: 4,
        error_count: 1,
        services: [
          { name: 'web', span_count: 2, error_count: 0 },
          { name: 'cart', span_count: 1, error_count: 0 },
          { name: 'db', span_count: 1, error_count: 1 },
        ],
      };
      const cut = { stream, start_time: at(18), end_time: at(21) };
      expect((await scene.get(PATH, { ...cut, service: 'db' })).traces).toEqual([summary]);
      expect(await scene.get(`${PATH}/${traceId(1)}`, cut)).toEqual({
        ...summary,
        attributes: { 'http.route': '/checkout', 'http.status': '500', cached: 'false', tags: '["a","b"]' },
      });
      const spans = await scene.get(`${PATH}/1/spans`, { stream });
      expect(spans.map(({ span_id }) => span_id)).toEqual([1, 2, 3, 4].map(spanId));
      expect((await scene.get(`${PATH}/3`, { stream })).model_id).toBe('small');
    },
  );

  it('a span has its events, links and attributes by scope', async () => {
    const [root, , , failed] = await scene.get(`${PATH}/${traceId(1)}/spans`);
    expect(root).toMatchObject({
      parent_span_id: null,
      attributes: { 'http.route': '/checkout', 'http.status': 500, cached: false, tags: ['a', 'b'] },
      resource: { 'service.name': 'web', 'host.name': 'web-1' },
      scope: { name: 'http', version: '1.2', attributes: { tier: 'edge' } },
    });
    expect(failed).toMatchObject({
      parent_span_id: spanId(3),
      span_kind: 'client',
      status_code: 'error',
      status_message: 'deadlock found',
      start_time: at(20),
      end_time: at(70),
      duration_ms: 50,
      events: [
        { time: at(65), time_ns: ns(65), name: 'exception', attributes: { 'exception.type': 'Deadlock' } },
      ],
      links: [{ trace_id: traceId(2), span_id: spanId(1), attributes: { why: 'retry' } }],
    });
    expect(await scene.get(`${PATH}/1/spans`, { offset: 3, limit: 2 })).toEqual([failed]);
  });

  it('a trace of 10,000 spans comes back whole, root or no root', async () => {
    const spans = Array.from({ length: 10_000 }, (_, n) => ({
      trace: 9,
      id: n + 2,
      parent: n + 1,
      name: `s${n}`,
      start: n,
    }));
    await scene.send('large', spansRequest(spans));
    const answer = await scene.get(`${PATH}/9/spans`, { stream: 'large' });
    expect(answer.map(({ operation_name }) => operation_name)).toEqual(spans.map(({ name }) => name));
    const summary = { span_count: 10_000, has_root: false, operation_name: 's0' };
    expect(await scene.get(`${PATH}/9`, { stream: 'large' })).toMatchObject(summary);
    withLimits({ maxSpans: 9999 });
    expect((await scene.call(`${PATH}/9/spans`, { stream: 'large' })).json.error.code).toBe(
      'result_too_large',
    );
  });

  it('pages give each trace once and in order, though traces overlap, tie and start before the range', async () => {
    withLimits({ firstWindowRows: 3, windowGrowth: 2 });
    const trace = fc.record({ start: fc.nat(9), delay: fc.nat(9), service: fc.constantFrom('a', 'a', 'b') });
    let run = 0;
    const property = fc.asyncProperty(fc.array(trace, { minLength: 9, maxLength: 12 }), async (drawn) => {
      const stream = `paged${run++}`;
      const traces = drawn.map((it, index) => ({ ...it, trace: index + 1 }));
      await scene.send(stream, spansRequest(traces.map(({ trace, start }) => ({ trace, id: 1, start }))));
      const children = traces.map(({ delay, start, ...rest }) => ({
        ...rest,
        id: 2,
        parent: 1,
        start: start + delay,
      }));
      await scene.send(stream, spansRequest(children));
      const matching = traces.filter(({ start, delay, service }) => service === 'a' && start + delay >= 6);
      for (const [sort, key] of Object.entries({ newest: 'start', slowest: 'delay', sample: 'trace' })) {
        const pages = await scene.pages(PATH, { stream, sort, service: 'a', start_time: at(6), limit: 2 });
        const expected = matching.toSorted((a, b) => b[key] - a[key] || b.trace - a.trace);
        expect(numbers(pages.flat()), sort).toEqual(expected.map((it) => it.trace));
      }
    });
    await fc.assert(property, { seed: 6, numRuns: 2 });
  });

  it('facets and the histogram count spans', async () => {
    const { fields } = await scene.get(`${PATH}/values`, { field: ['operation', 'duration'], service: 'db' });
    expect(fields.map(({ values }) => values)).toEqual([
      [{ value: 'INSERT', count: 1 }],
      [{ value: 50, count: 1 }],
    ]);
    expect((await scene.get(`${PATH}/histogram`, { step: '1m' })).series).toEqual([
      { value: 'unset', total: 7, counts: [3, 2, 2] },
      { value: 'error', total: 1, counts: [1, 0, 0] },
    ]);
  });

  it('says what is wrong with an id, a duration or a cursor', async () => {
    const code = async (path, parameters) => (await scene.call(PATH + path, parameters)).json.error.code;
    expect([await code('/ff'), await code('/ff/spans'), await code('/xyz')]).toEqual([
      'unknown_trace',
      'unknown_trace',
      'invalid_trace_id',
    ]);
    expect(await code('', { min_duration: 'long' })).toBe('invalid_request');
    expect(await code('', { min_duration: '2s', max_duration: '1s' })).toBe('invalid_request');
    const { next_cursor: cursor } = await scene.get(PATH, { limit: 1 });
    expect(await code('', { cursor, sort: 'slowest' })).toBe('invalid_cursor');
  });
});

describe('services', () => {
  const range = { start_time: at(0), end_time: at(150_000) };

  it('count the spans that enter them, or all if none does', async () => {
    const { services } = await scene.get('/api/v1/services', range);
    expect(services.map((it) => [it.name, it.span_count, it.request_count, it.error_ratio])).toEqual([
      ['web', 5, 3, 0],
      ['cart', 2, 2, 0],
      ['db', 1, 1, 1],
    ]);
    expect(services[0]).toMatchObject({
      request_rate: 3 / 150,
      avg_ms: 703.333333,
      p50_ms: 100,
      p99_ms: 2000,
    });
  });

  it('have lines over time, whose last step may be short', async () => {
    const { series } = await scene.get('/api/v1/services/timeseries', {
      ...range,
      step: '1m',
      service: ['web', 'db'],
    });
    expect(series).toMatchObject([
      { name: 'db', request_count: [1, 0, 0], error_ratio: [1, null, null] },
      { name: 'web', request_rate: [1 / 60, 1 / 60, 1 / 30], p95_ms: [100, 10, 2000] },
    ]);
    const chat = await scene.get('/api/v1/services/timeseries', { ...range, step: '1m', operation: 'chat' });
    expect(chat.series).toMatchObject([{ name: 'web', avg_ms: [null, null, 1800] }]);
  });

  it('list their operations', async () => {
    expect((await scene.get('/api/v1/services/cart/operations')).operations).toMatchObject([
      { name: 'Load', span_kind: 'server', request_count: 1, p50_ms: 4 },
      { name: 'Save', span_kind: 'server', request_count: 1, p50_ms: 60 },
    ]);
  });

  it.each(['traces', 'twice'])('call one another in %s, even from before the range', async (stream) => {
    const { dependencies } = await scene.get('/api/v1/services/dependencies', {
      ...range,
      stream,
      start_time: at(12),
    });
    expect(dependencies).toMatchObject([
      { source: 'web', target: 'cart', request_count: 2, error_count: 0, avg_ms: 32 },
      { source: 'cart', target: 'db', request_count: 1, error_count: 1 },
    ]);
  });
});

describe("Jaeger's API", () => {
  const JAEGER = '/jaeger/api';
  const micros = (ms: number) => Number(ns(ms).slice(0, -3));

  it('lists services, operations and dependencies', async () => {
    const data = async (path, parameters?) => (await scene.get(JAEGER + path, parameters)).data;
    expect(await data('/services')).toEqual(['cart', 'db', 'web']);
    expect(await data('/services/cart/operations')).toEqual(['Load', 'Save']);
    const clients = ['call cart', 'chat'].map((name) => ({ name, spanKind: 'client' }));
    expect(await data('/operations', { service: 'web', spanKind: 'client' })).toEqual(clients);
    expect(await scene.get(`${JAEGER}/v3/operations`, { service: 'web', span_kind: 'client' })).toEqual({
      operations: clients,
    });
    expect(await scene.get(`${JAEGER}/v3/services`)).toEqual({ services: ['cart', 'db', 'web'] });
    expect(await data('/dependencies', { endTs: Date.parse(at(70_000)), lookback: 20_000 })).toEqual([
      { parent: 'web', child: 'cart', callCount: 1 },
    ]);
  });

  it.each([
    [{ service: 'web', lookback: '1h', limit: 2 }, [3, 2]],
    [{ service: 'cart', maxDuration: '4ms' }, [2]],
    [{ service: 'cart', minDuration: '4001us' }, [1]],
    [{ tags: '{"error":"true"}' }, [1]],
    [{ service: 'db', tags: '{"error":"false"}' }, []],
    [{ tags: '{"http.status":200,"span.kind":"server"}' }, [2]],
    [{ tag: ['otel.status_code:ERROR'] }, [1]],
    [{ service: 'web', start: micros(11), end: micros(60_000) }, [2]],
    [{ traceID: ['3', '1', 'ff'] }, [3, 1]],
  ])('%j finds %j', async (parameters, expected) => {
    const { data } = await scene.get(`${JAEGER}/traces`, parameters);
    expect(data.map(({ traceID, spans }) => [traceID, spans.length])).toEqual(
      expected.map((n) => [traceId(n), n === 1 ? 4 : 2]),
    );
  });

  it("gives a trace in Jaeger's model", async () => {
    const [{ spans, processes }] = (await scene.get(`${JAEGER}/traces/1`)).data;
    const text = (key, value) => ({ key, type: 'string', value });
    expect(processes[spans[0].processID]).toEqual({ serviceName: 'web', tags: [text('host.name', 'web-1')] });
    expect(spans[0].tags).toEqual(
      expect.arrayContaining([
        { key: 'http.status', type: 'int64', value: 500 },
        { key: 'cached', type: 'bool', value: false },
        text('tags', '["a","b"]'),
        text('otel.scope.name', 'http'),
      ]),
    );
    expect(spans[3]).toMatchObject({
      startTime: micros(20),
      duration: 50_000,
      references: [
        { refType: 'CHILD_OF', traceID: traceId(1), spanID: spanId(3) },
        { refType: 'FOLLOWS_FROM', traceID: traceId(2), spanID: spanId(1) },
      ],
      tags: [
        text('span.kind', 'client'),
        text('otel.status_code', 'ERROR'),
        text('otel.status_description', 'deadlock found'),
        { key: 'error', type: 'bool', value: true },
      ],
      logs: [
        { timestamp: micros(65), fields: [text('event', 'exception'), text('exception.type', 'Deadlock')] },
      ],
    });
  });

  it('gives OTLP in version 3, under either spelling of its parameters', async () => {
    const { result } = await scene.get(`${JAEGER}/v3/traces/2`);
    expect(result).toMatchObject(JSON.parse(JSON.stringify(spansRequest(shopSpans.slice(4, 6)))));
    // Grafana leaves the zone's plus sign unescaped.
    const snake = { 'query.service_name': 'cart', 'query.start_time_min': '2026-01-15T12:00:30 02:00' };
    expect(await scene.get(`${JAEGER}/v3/traces`, snake)).toEqual({ result });
    const camel = { 'query.operationName': 'Load', 'query.durationMax': '1s', 'query.searchDepth': 1 };
    expect(await scene.get(`${JAEGER}/v3/traces`, camel)).toEqual({ result });
  });

  it('names spans with no service, and counts those with no parent', async () => {
    await scene.send(
      'lost',
      spansRequest([
        { trace: 1, id: 2, parent: 1, service: '' },
        { trace: 1, id: 3, parent: 2 },
      ]),
    );
    const { json } = await scene.call(`${JAEGER}/services`, {}, { 'x-p-stream': 'lost' });
    expect(json.data).toEqual(['shop', 'unknown_service']);
    const search = { stream: 'lost', 'query.serviceName': 'unknown_service' };
    expect((await scene.get(`${JAEGER}/v3/trace-summaries`, search)).summaries).toMatchObject([
      { rootServiceName: 'unknown_service', maxEndTimeUnixNano: ns(1), spanCount: 2, orphanSpanCount: 1 },
    ]);
  });

  it("fails in Jaeger's shapes", async () => {
    expect((await scene.call(`${JAEGER}/traces/ff`)).json.errors[0].code).toBe(404);
    expect((await scene.call(`${JAEGER}/traces`, { tags: 'a=b' })).json.errors[0].msg).toContain(
      'a JSON object',
    );
    expect((await scene.call(`${JAEGER}/v3/traces`, { 'query.filter': '{}' })).json.error.httpCode).toBe(400);
  });
});
