import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { useScene, withLimits } from './scene.ts';
import { at, logsRequest, ns, spanId, spansRequest, traceId } from './telemetry.ts';

const scene = useScene();
const PATH = '/api/v1/logs';
const bodies = (logs) => logs.map(({ body }) => body);

describe('a log', () => {
  it('comes back under the keys and in the types that were sent, with its trace', async () => {
    const attributes = {
      'a.b': 1,
      a: { b: 'x', c: [1, { d: true }] },
      a_b: 1.5,
      body: 'own',
      big: 2n ** 60n,
      raw: Buffer.from('hi'),
    };
    const link = { traceId: traceId(7), spanId: spanId(8) };
    const first = {
      body: { n: 1 },
      time: 0.000001,
      severityNumber: 14,
      severityText: 'W2',
      attributes,
      ...link,
    };
    await scene.send(
      'whole',
      logsRequest([
        { ...first, resource: { 'a.b': 'far' } },
        { body: 'other', time: -1 },
      ]),
    );
    const { logs } = await scene.get(PATH, { stream: 'whole', trace_id: traceId(7), span_id: spanId(8) });
    expect(logs).toEqual([
      {
        id: expect.any(String),
        time: '2026-01-15T10:00:00.000000001Z',
        time_ns: ns(0.000001),
        service_name: 'shop',
        level: 'warn',
        severity_text: 'W2',
        severity_number: 14,
        body: '{"n":1}',
        body_type: 'map',
        event_name: null,
        trace_id: traceId(7),
        span_id: spanId(8),
        attributes: { ...attributes, big: '1152921504606846976', raw: 'aGk=' },
        resource: { 'service.name': 'shop', 'a.b': 'far' },
        scope: { name: null, version: null, attributes: {} },
      },
    ]);
  });

  it('keeps the type of a key that has several, whichever came first', async () => {
    const values = [503, '503', 1e-7, true, ['a'], Buffer.from('hi')];
    for (const first of values.keys()) {
      const own = [...values.slice(first), ...values.slice(0, first)];
      const logs = own.map((value, time) => ({
        body: `${first}`,
        time,
        attributes: { [`v${first}`]: value },
      }));
      await scene.send('mixed', logsRequest(logs));
      const page = await scene.get(PATH, { stream: 'mixed', q: `body=${first}`, sort: 'oldest' });
      expect(page.logs.map(({ attributes }) => attributes)).toEqual(
        own.map((value) => ({ [`v${first}`]: value instanceof Buffer ? 'aGk=' : value })),
      );
    }
  });

  it('is made of a JSON event', async () => {
    const event = {
      message: 'hello',
      log: { level: 'WARNING' },
      service: { name: 'api' },
      traceId: 'abc',
      select: 1,
    };
    await scene.send('events', [event]);
    const [log] = (await scene.get(PATH, { stream: 'events', trace_id: 'abc', level: ['warn', 'error'] }))
      .logs;
    expect(log).toMatchObject({ body: 'hello', level: 'warn', service_name: 'api', trace_id: 'abc' });
    expect(log.attributes).toEqual(event);
  });
});

describe('paging', () => {
  it('gives each log once and in order, whatever the files, the ties and the size of a page', async () => {
    withLimits({ firstWindowRows: 2, windowGrowth: 2 });
    const log = fc.record({
      time: fc.nat(6),
      body: fc.constantFrom('a', 'b'),
      attributes: fc.record({ n: fc.nat(2) }),
    });
    const files = fc.array(fc.array(log, { minLength: 3, maxLength: 7 }), { minLength: 2, maxLength: 3 });
    let run = 0;
    const property = fc.asyncProperty(files, fc.integer({ min: 2, max: 5 }), async (requests, limit) => {
      const stream = `paged${run++}`;
      for (const logs of requests) await scene.send(stream, logsRequest(logs));
      const shown = (logs) => logs.map(({ time, body, attributes }) => `${time} ${body} ${attributes.n}`);
      const expected = shown(requests.flat().map((sent) => ({ ...sent, time: at(sent.time) }))).sort();
      expect(shown((await scene.pages(PATH, { stream, limit, sort: 'oldest' })).flat())).toEqual(expected);
      const newest = await scene.pages(PATH, { stream, limit }, () => scene.compact(stream));
      expect(shown(newest.flat())).toEqual(expected.toReversed());
      expect(newest).toHaveLength(Math.ceil(expected.length / limit));
    });
    await fc.assert(property, { seed: 6, numRuns: 2 });
  });

  it('goes through a batch of events that share their time, while more arrive', async () => {
    await scene.send(
      'batch',
      Array.from({ length: 2500 }, (_, n) => ({ n })),
    );
    const pages = await scene.pages(PATH, { stream: 'batch', limit: 1000 }, () =>
      scene.send('batch', [{ n: -1 }]),
    );
    expect(pages.flat().map(({ attributes }) => attributes.n)).toEqual(
      Array.from({ length: 2500 }, (_, n) => 2499 - n),
    );
  });

  it('ends a page of large logs early', async () => {
    withLimits({ maxPageBytes: 3000 });
    const logs = [1000, 1000, 5000, 1000].map((length, time) => ({ time, body: 'x'.repeat(length) }));
    await scene.send('large', logsRequest(logs));
    const pages = await scene.pages(PATH, { stream: 'large', sort: 'oldest' });
    expect(pages.map((page) => page.map(({ body }) => body.length))).toEqual([[1000, 1000], [5000], [1000]]);
  });

  it('opens only the newest files for the first page, and all of them for a rare word', async () => {
    withLimits({ firstWindowRows: 5 });
    for (let file = 0; file < 12; file++) {
      const logs = [0, 1, 2, 3, 4].map((n) => ({ time: file * 1000 + n, body: `file ${file}.` }));
      await scene.send('long', logsRequest(logs));
    }
    expect(bodies((await scene.get(PATH, { stream: 'long', limit: 2 })).logs)).toEqual([
      'file 11.',
      'file 11.',
    ]);
    expect(Math.max(...scene.reads.map(({ answer }) => answer.filesScanned))).toBeLessThanOrEqual(2);
    expect((await scene.get(PATH, { stream: 'long', q: '"file 0."' })).logs).toHaveLength(5);
  });
});

describe('around a search', () => {
  beforeAll(async () => {
    const logs = [
      { time: 0, body: 'a', severityNumber: 9 },
      { time: 1000, body: 'b', severityNumber: 9, service: 'web', attributes: { code: 200 } },
      { time: 1000, body: 'c', severityNumber: 17, attributes: { code: 500 } },
      { time: 1000, body: 'd', severityText: 'ERR', attributes: { code: 500 } },
      { time: 130_000, body: 'e', severityNumber: 10 },
      { time: 131_000, body: 'f' },
    ];
    await scene.send('logs', logsRequest(logs));
  });

  it('the range holds its start and not its end', async () => {
    const page = await scene.get(PATH, { start_time: at(1000), end_time: at(130_000) });
    expect(bodies(page.logs).sort()).toEqual(['b', 'c', 'd']);
  });

  it('surrounding lines are those of the list, ties too', async () => {
    const { logs } = await scene.get(PATH, { sort: 'oldest' });
    for (const [index, log] of logs.entries()) {
      expect(await scene.get(`${PATH}/context`, { id: log.id, before: 2, after: 1 })).toEqual({
        before: logs.slice(Math.max(0, index - 2), index),
        log,
        after: logs.slice(index + 1, index + 2),
        has_more_before: index > 2,
        has_more_after: index < logs.length - 2,
      });
    }
    const { before, log, after } = await scene.get(`${PATH}/context`, { id: logs[4].id, service: 'web' });
    expect([bodies(before), log, after]).toEqual([['b'], null, []]);
  });

  it('values are counted among the logs that match', async () => {
    expect(
      (await scene.get(`${PATH}/values`, { field: ['level', 'code', 'absent'], q: '-f', limit: 1 })).fields,
    ).toEqual([
      { name: 'level', values: [{ value: 'info', count: 3 }], total: 5, distinct: 2 },
      { name: 'code', values: [{ value: 500, count: 2 }], total: 3, distinct: 2 },
      { name: 'absent', values: [], total: 0, distinct: 0 },
    ]);
    const { fields } = await scene.get(`${PATH}/values`, { field: ['service', 'code'], contains: 'E' });
    expect(fields.map(({ values }) => values)).toEqual([[{ value: 'web', count: 1 }], []]);
  });

  it('the histogram has every step, and a line for each level', async () => {
    const histogram = await scene.get(`${PATH}/histogram`, { step: '1m' });
    expect(histogram).toEqual({
      start_time: at(0),
      end_time: at(180_000),
      step_seconds: 60,
      times: [at(0), at(60_000), at(120_000)],
      total: 6,
      counts: [4, 0, 2],
      series: [
        { value: 'info', total: 3, counts: [2, 0, 1] },
        { value: 'error', total: 2, counts: [2, 0, 0] },
        { value: null, total: 1, counts: [0, 0, 1] },
      ],
      others: [0, 0, 0],
    });
    const cut = { start_time: at(500), end_time: at(130_500), step: '60', group_by: 'service', limit: 1 };
    expect(await scene.get(`${PATH}/histogram`, cut)).toMatchObject({
      series: [{ value: 'shop', counts: [2, 0, 1] }],
      others: [1, 0, 0],
    });
    expect(
      (await scene.get(`${PATH}/histogram`, { start_time: '24h', group_by: 'absent' })).step_seconds,
    ).toBe(900);
  });

  it.each([
    ['', { limit: 0 }, '"limit": expected a whole number from 1 to 5000.'],
    ['', { servce: 'a' }, 'Did you mean "service"?'],
    ['', { start_time: 'soon' }, 'start_time "soon" is not a time'],
    ['', { cursor: 'abc' }, '"cursor" is not a next_cursor'],
    ['/context', { id: '5' }, "expected a log's id"],
    ['/values', {}, '"field" is missing.'],
    ['/histogram', { step: '10ms' }, 'whole seconds'],
    ['/histogram', { step: '1s', start_time: '1d' }, 'a chart may have 2000'],
  ])('refuses %s %j', async (path, parameters, message) => {
    const { status, json } = await scene.call(PATH + path, parameters);
    expect([status, json.error.message]).toEqual([400, expect.stringContaining(message)]);
  });

  it('takes the ends of time', async () => {
    const always = { start_time: '0001-01-01', end_time: '9999-01-01' };
    expect((await scene.pages(PATH, { ...always, limit: 4 })).flat()).toHaveLength(6);
    expect((await scene.get(`${PATH}/histogram`, always)).total).toBe(6);
    expect((await scene.get(`${PATH}/histogram`, { end_time: '1960-01-01' })).total).toBe(0);
    expect(
      (await scene.get(`${PATH}/context`, { id: `${'9'.repeat(19)}-${'0'.repeat(16)}` })).before,
    ).toHaveLength(6);
  });

  it('shows a viewer only its own streams', async () => {
    await scene.send('spans', spansRequest([{ trace: 1, id: 1 }]));
    const as = (key, path, parameters) => scene.call(path, parameters, { 'x-api-key': key });
    expect((await as('logs', PATH)).json.logs).toHaveLength(6);
    expect((await as('other', PATH)).json.logs).toEqual([]);
    expect((await as('other', `${PATH}/fields`)).json.fields.map(({ name }) => name)).not.toContain('code');
    expect((await as('other', '/api/v1/traces', { stream: 'spans' })).json.error.code).toBe('unknown_stream');
    expect((await as('other', '/jaeger/api/services', { stream: 'spans' })).status).toBe(404);
    expect((await as('spans', PATH, { stream: 'spans' })).json.error.message).toBe(
      'The stream "spans" holds traces, not logs.',
    );
  });
});
