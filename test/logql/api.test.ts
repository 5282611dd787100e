import { beforeAll, describe, expect, it } from 'vitest';
import { useLoki } from './lake.ts';
import { at, hour, shop, spelled, T0 } from './scene.ts';

const lake = useLoki();
const loki = lake.on();
const ALL = '{app=~".+"}';
const [get200, get500, post, panic, ann, bob] = shop.flatMap(({ values }) => values.map(([, line]) => line));

it("answers Grafana's health check, and with nothing, before the first line", async () => {
  const { data } = await loki.json('query', { query: 'vector(1)+vector(1)', time: '4000000000' });
  expect(data).toMatchObject({ resultType: 'vector', result: [{ metric: {}, value: [4e9, '2'] }] });
  expect(await loki.json('labels')).toEqual({ status: 'success', data: [] });
  expect(await loki.lines(ALL)).toEqual([]);
});

describe('with pushed lines', () => {
  beforeAll(() => loki.push(shop));

  it('gives back labels and metadata as they were sent', async () => {
    const flags = { 'x-loki-response-encoding-flags': 'categorize-labels' };
    const { data } = await loki.json(
      'query_range',
      { query: '{app="auth"} | logfmt user', direction: 'FORWARD' },
      flags,
    );
    expect(Object.keys(data).slice(0, 3)).toEqual(['resultType', 'encodingFlags', 'result']);
    const metadata = { detected_level: 'unknown' };
    expect(data.result).toEqual([
      {
        stream: { app: 'auth', env: 'dev', service_name: 'auth' },
        values: [
          [
            at(20),
            ann,
            { structuredMetadata: { ...metadata, trace_id: 'ab'.repeat(16) }, parsed: { user: 'ann' } },
          ],
          [at(130), bob, { structuredMetadata: metadata, parsed: { user: 'bob' } }],
        ],
      },
    ]);
    const [{ stream }] = await loki.result('{app="shop"} | pod="a"');
    expect(stream).toMatchObject({ ...shop[0].stream, pod: 'a', level: 'ERROR', detected_level: 'error' });
  });

  it.each([
    ['{env!="prod"}', [ann, bob]],
    ['{app=~"a.*", missing=""}', [ann, bob]],
    ['{app!~"(auth|x)", service_name="shop"} != "GET"', [post, panic]],
    ['{pod="a"}', []],
    ['{missing="x"}', []],
    [`${ALL} |= "ann" or "POST"`, [ann, post]],
    [`${ALL} != "user" or "POST"`, [panic]],
    [`${ALL} |~ "(?i)TIMEOUT"`, [bob, panic]],
    [`${ALL} !~ "^[{u]"`, [panic]],
    [`${ALL} |> "user=<_> size=2<_>"`, [ann]],
    [`${ALL} |= ip("10.0.0.0/8")`, [ann]],
    [`${ALL} |= "%" or "_" or "'"`, []],
    [`${ALL} | detected_level="info" or trace_id!=""`, [get200, ann, post]],
    [`${ALL} | json | status >= 500`, [get500]],
    [`${ALL} | json | method=~"POST|PUT" or pod="a"`, [get500, post]],
    [`${ALL} | json | method!="GET" | app="shop" | user_id=""`, [post, panic]],
    [`${ALL} | json | took > 50ms method="POST"`, [post]],
    [`${ALL} | json | __error__="JSONParserErr" |= "user"`, [ann, bob]],
    [`${ALL} | logfmt | size > 1.5kb`, [ann]],
    [`${ALL} | logfmt | from = ip("192.168.0.1-192.168.2.0")`, [bob]],
    [`${ALL} | logfmt | line_format "{{.user | upper}}" |= "B"`, ['BOB']],
    [`${ALL} | label_format app="x" | app="x" |= "panic"`, [panic]],
    [`${ALL} | drop pod | pod="a"`, []],
  ])('%s', async (query, lines) => {
    expect(await loki.lines(query)).toEqual(lines);
  });

  it('includes the start but not the end, in any spelling', async () => {
    expect(await loki.lines(ALL, { start: at(60), end: at(60, 1) })).toEqual([get500]);
    expect(
      await loki.lines(ALL, { start: `${T0 + 60}.000000001`, end: '2026-03-01T13:02:10+01:00' }),
    ).toEqual([post]);
    expect(await loki.lines(ALL, { start: '', end: T0 + 201, since: '2m' })).toEqual([bob, panic]);
  });

  it('takes the limit from the end that the direction names', async () => {
    expect(await loki.lines(ALL, { limit: 2 })).toEqual([bob, panic]);
    expect(await loki.lines(ALL, { limit: 2, direction: 'forward' })).toEqual([get200, ann]);
    expect(await loki.lines(ALL, { interval: '50', direction: 'forward' })).toEqual([
      get200,
      get500,
      bob,
      panic,
    ]);
  });

  const unwrapped = '{app="shop"} | json | unwrap status [1h]';
  it.each([
    [`sum by (app) (count_over_time(${ALL}[1h]))`, { 'app=auth': 2, 'app=shop': 4 }],
    [`sum(rate(${ALL}[1h] |= "GET")) * 3600`, { '': 2 }],
    [`sum(count_over_time(${ALL}[1m] offset 59m))`, { '': 3 }],
    [`sum(bytes_over_time(${ALL} |= "panic" [1h]))`, { '': 17 }],
    [`sum(bytes_over_time(${ALL} | line_format "ab" [1h]))`, { '': 12 }],
    [
      `count_over_time({app="auth"} |= "bob" [1h])`,
      { 'app=auth,detected_level=unknown,env=dev,service_name=auth': 1 },
    ],
    [`count(count_over_time({app="shop"}[1h]))`, { '': 4 }],
    [
      `sum by (method) (count_over_time(${ALL} | json | __error__="" [1h]))`,
      { 'method=GET': 2, 'method=POST': 1 },
    ],
    [`sum by (method) (sum_over_time(${unwrapped}))`, { 'method=GET': 700, 'method=POST': 200 }],
    [`avg_over_time(${unwrapped}) by ()`, { '': 300 }],
    [`quantile_over_time(0.75, ${unwrapped}) by (app)`, { 'app=shop': 350 }],
    [`last_over_time(${unwrapped}) by (app)`, { 'app=shop': 200 }],
    [`max_over_time(${ALL} | json | unwrap duration(took) [1h]) by (app)`, { 'app=shop': 1.5 }],
    [`sum(sum_over_time(${ALL} | logfmt | unwrap bytes(size) [1h]))`, { '': 3024 }],
    [`sum(sum_over_time(${ALL} | logfmt | unwrap user | __error__="" [1h]))`, {}],
    [`topk(1, sum by (env) (count_over_time(${ALL}[1h])))`, { 'env=prod': 4 }],
    [`sum by (env) (rate({env="dev"}[1h])) / on () group_left sum(rate(${ALL}[1h])) * 3`, { 'env=dev': 1 }],
    ['absent_over_time({app="none"}[1h]) or absent_over_time({app="shop"}[1h])', { 'app=none': 1 }],
    ['label_replace(vector(1), "a", "b", "", "") + 2 * 3 ^ 2 > 18', { 'a=b': 19 }],
  ])('%s', async (query, values) => {
    expect(await loki.values(query)).toEqual(values);
  });

  it("gives Grafana's volume in windows closed on the right, from one small answer", async () => {
    const query = `sum by (level, detected_level) (count_over_time(${ALL} | drop __error__[1m]))`;
    const result = await loki.result(query, { step: '60000ms' });
    const steps = result.map(({ metric, values }) => [
      spelled(metric),
      values.map(([time, n]) => `${time - T0}:${n}`),
    ]);
    expect(Object.fromEntries(steps)).toEqual({
      'detected_level=error,level=ERROR': ['60:1'],
      'detected_level=info,level=info': ['60:1', '120:1'],
      'detected_level=unknown': ['60:1', '180:1', '240:1'],
    });
    expect(lake.reads.at(-1).sql).not.toContain('body');
  });

  it('lists labels, values and series', async () => {
    expect((await loki.json('labels')).data).toEqual(['app', 'env', 'service_name']);
    expect((await loki.json('label/env/values')).data).toEqual(['dev', 'prod']);
    expect((await loki.json('label/env/values', { query: '{app="shop"}' })).data).toEqual(['prod']);
    expect((await loki.json('label/env/values', { start: at(150) })).data).toEqual(['prod']);
    const form = new URLSearchParams([
      ['match[]', '{env="dev"}'],
      ['match[]', '{app="auth"}'],
      ...Object.entries(hour),
    ]);
    const { body } = await loki.call('series', {}, {}, String(form));
    expect(JSON.parse(body).data).toEqual([{ app: 'auth', env: 'dev', service_name: 'auth' }]);
  });

  it('adds up bytes', async () => {
    const [auth, all] = [ann + bob, ann + bob + get200 + get500 + post + panic].map((text) =>
      Buffer.byteLength(text),
    );
    expect(await loki.json('index/stats', { query: '{}' })).toEqual({
      streams: 2,
      chunks: 0,
      entries: 6,
      bytes: all,
    });
    const volume = async (path, more) =>
      (await loki.json(`index/${path}`, { query: ALL, ...more })).data.result;
    expect(await volume('volume', {})).toEqual([
      { metric: { app: 'shop' }, value: [T0 + 3600, `${all - auth}`] },
      { metric: { app: 'auth' }, value: [T0 + 3600, `${auth}`] },
    ]);
    expect(await volume('volume', { aggregateBy: 'labels', limit: 1 })).toMatchObject([
      { metric: { app: '' } },
    ]);
    const values = [
      [T0 + 60, `${ann.length}`],
      [T0 + 180, `${bob.length}`],
    ];
    expect((await volume('volume_range', { targetLabels: 'env', step: 60 }))[1]).toEqual({
      metric: { env: 'dev' },
      values,
    });
  });

  it('detects labels and fields', async () => {
    const { fields } = await loki.json('detected_fields', { query: ALL });
    expect(fields).toEqual(
      expect.arrayContaining([
        { label: 'took', type: 'duration', cardinality: 3, parsers: ['json'] },
        { label: 'size', type: 'bytes', cardinality: 2, parsers: ['logfmt'] },
        { label: 'pod', type: 'string', cardinality: 2, parsers: null },
      ]),
    );
    expect((await loki.json('detected_field/user_id/values', { query: ALL })).values).toEqual(['7', '8']);
    expect((await loki.json('detected_labels')).detectedLabels[0]).toEqual({ label: 'app', cardinality: 2 });
  });

  it.each([
    ['query_range', { query: '{app=' }, 'ends too soon'],
    ['query_range', { query: `${ALL} | jsno` }, 'no stage "jsno". Did you mean "json"?'],
    ['query_range', { query: `rate(${ALL} | logfnt | a="b" [1m])` }, 'Did you mean "logfmt"?'],
    ['query_range', { query: `${ALL} | patern "<a>"` }, 'Did you mean "pattern"?'],
    ['query_range', { query: `${ALL} | status` }, 'compare it'],
    ['query_range', { query: '{}' }, 'needs a matcher'],
    ['query_range', {}, 'query'],
    ['query_range', { query: ALL, start: 'noon' }, '"noon" is not a time'],
    ['query_range', { query: ALL, start: at(1), end: at(0) }, 'must not be before'],
    ['query_range', { query: ALL, limit: 10_001 }, 'at most 10000'],
    ['query_range', { query: `rate(${ALL}[1m])`, step: '1ms' }, 'more than 11000 steps'],
    ['query_range', { query: `rate(${ALL}[1m])`, step: '0' }, 'at least a millisecond'],
    ['query_range', { query: `sum by (status) (rate(${ALL} | json [1m]))` }, 'JSONParserErr'],
    ['query', { query: ALL }, 'send it to query_range'],
    ['labels', { query: 'vector(1)' }, 'a log query is needed'],
  ])('%s refuses %j in plain text', async (path, parameters, message) => {
    const response = await loki.call(path, { ...hour, ...parameters });
    expect(response).toMatchObject({ status: 400, body: expect.stringContaining(message) });
    expect(response.headers['content-type']).toMatch(/^text\/plain/);
  });

  it('shows a caller only its own streams', async () => {
    const key = { authorization: 'Bearer other' };
    expect((await loki.json('labels', {}, key)).data).toEqual([]);
    await lake.on('private').push(shop);
    expect((await lake.on('private').call('labels', hour, key)).status).toBe(404);
  });
});

it('reads only the lines that could give a parser the wanted value, escaped or not', async () => {
  const lines = ['{"a":"x"}', '{"a":"\\u0078"}', '{"a":"y"}', '{"b":"x"}'];
  const escaped = lake.on('escaped');
  await escaped.push([{ stream: { app: 'a' }, values: lines.map((line, index) => [at(index), line]) }]);
  expect(await escaped.lines('{app="a"} | json | a="x"')).toEqual(lines.slice(0, 2));
  expect(lake.reads.at(-1).answer.rows).toHaveLength(3);
});

it('maps OTLP as Loki does', async () => {
  const otel = lake.on('otel');
  const pairs = (values) => Object.entries(values).map(([key, value]) => ({ key, value }));
  const attributes = pairs({
    'http.status': { intValue: 503 },
    ratio: { doubleValue: 0.5 },
    ok: { boolValue: false },
    raw: { bytesValue: 'AQI=' },
    'host.name': { stringValue: 'inner' },
    user: { kvlistValue: { values: pairs({ id: { stringValue: 'u' } }) } },
  });
  const logRecords = [
    {
      timeUnixNano: at(1),
      severityNumber: 14,
      body: { stringValue: 'slow' },
      attributes,
      spanId: 'cd'.repeat(8),
    },
    { timeUnixNano: at(2), attributes: pairs({ 'http.status': { stringValue: 'none' } }) },
  ];
  const resource = { attributes: pairs({ 'host.name': { stringValue: 'h1' } }) };
  await otel.send('/v1/logs', {
    resourceLogs: [{ resource, scopeLogs: [{ scope: { name: 'lib' }, logRecords }] }],
  });
  const filters = 'http_status="503" | ratio="0.5" | ok="false" | host_name_extracted="inner"';
  const [{ stream }] = await otel.result(`{service_name="unknown_service", host_name="h1"} | ${filters}`);
  expect(spelled(stream)).toBe(
    'detected_level=warn,host_name=h1,host_name_extracted=inner,http_status=503,ok=false,ratio=0.5,raw=AQI=,' +
      `scope_name=lib,service_name=unknown_service,severity_number=14,span_id=${'cd'.repeat(8)},user_id=u`,
  );
  expect(await otel.lines('{host_name="h1"} != "slow"')).toEqual(['']);
});

it('reads JSON events: the message is the line, and else the event', async () => {
  const events = lake.on('events');
  await events.send('/api/v1/ingest', [
    { message: 'paid', level: 'WARNING', service: 'till', cart: { items: 2 } },
    { service: 'till', cart: { items: 3 } },
  ]);
  const lines = (query) => events.lines(query, { start: '', end: String(Date.now() / 1000 + 60) });
  expect(await lines('{service_name="till", detected_level="warn"} |= "paid"')).toEqual(['paid']);
  expect(await lines('{cart_items="3"} |= "items"')).toEqual(['{"cart.items":3,"service":"till"}']);
});

it('finds labels that came after the table was full', async () => {
  const wide = lake.on('wide');
  const fillers = Array.from({ length: 10 }, (_, line) =>
    Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`k${line}_${index}`, 'x'])),
  );
  await wide.push([{ stream: { app: 'a' }, values: fillers.map((metadata) => [at(1), 'early', metadata]) }]);
  await wide.push([{ stream: { app: 'a', zone: 'z' }, values: [[at(2), 'late', { last: 'y' }]] }]);
  expect(await wide.values('sum by (last) (count_over_time({zone="z"}[1h]))')).toEqual({ 'last=y': 1 });
  expect(await wide.values('sum(count_over_time({app="a"} | last!="y" [1h]))')).toEqual({ '': 10 });
  expect((await wide.json('labels')).data).toContain('zone');
});
