import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { encode, firehoseBody, firehoseHeaders, labelsOf, snappy } from '../protocols/wire.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { keyValues, readParquet } from '../upkeep/lake.ts';
import { span, traces } from './policed.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

async function call(method: string, path: string, body?: unknown, headers = {}) {
  const response = await server.request(`/api/v1/logstream/${path}`, {
    method,
    headers,
    body: JSON.stringify(body),
  });
  return { status: response.status, body: await response.json().catch(() => undefined) };
}

async function create(stream: string, policies: object, schema?: object, headers = {}) {
  expect((await call('PUT', stream, schema, headers)).status).toBe(200);
  expect((await call('PUT', `${stream}/policies`, policies)).status).toBe(200);
}

const recordPath = (stream) => join(server.dataDir, 'streams', `${stream}.json`);
const recordOf = async (stream) => JSON.parse(await readFile(recordPath(stream), 'utf8'));

/** The path and the bytes of every file, and the decoded rows of those that are Parquet. */
async function contents() {
  const paths = await readdir(server.dataDir, { recursive: true });
  const texts = paths.map(async (path) => {
    const bytes = await readFile(join(server.dataDir, path)).catch(() => Buffer.alloc(0));
    const rows = path.endsWith('.parquet') && bytes.length > 0 ? await readParquet(bytes) : [];
    const cells = rows
      .flatMap(Object.values)
      .map((cell) => (cell instanceof Uint8Array ? Buffer.from(cell) : cell));
    return `${path} ${bytes.toString('latin1')} ${cells.join(' ')}`;
  });
  return (await Promise.all(texts)).join('\n');
}

it('sets, shows and removes policies, and keeps one secret that nothing shows', async () => {
  expect((await call('PUT', 'people/policies', { pii: {} })).status).toBe(404);
  const policies = { pii: { fields: { name: 'hash' } } };
  await create('people', policies);
  const shown = await call('GET', 'people/policies');
  expect(shown.body).toEqual({
    pii: { default_action: 'mask', types: {}, patterns: [], fields: { name: 'hash' } },
  });
  await call('POST', 'people', { n: 1, name: 'Ada' });
  expect(await call('DELETE', 'people/policies')).toEqual({ status: 200, body: {} });
  await call('POST', 'people', { n: 2, name: 'Ada' });
  expect(await call('PUT', 'people/policies', shown.body)).toEqual(shown);
  await call('POST', 'people', { n: 3, name: 'Ada' });
  await server.drained();
  const names = (await server.query('SELECT name FROM people ORDER BY n')).rows.flat();
  expect(names).toEqual([expect.stringMatching(/^hash_/), 'Ada', names[0]]);

  const views = await Promise.all(
    ['policies', 'info', 'settings'].map((view) => call('GET', `people/${view}`)),
  );
  const audit = await server.query('SELECT * FROM lakelet_audit');
  expect(JSON.stringify(audit)).toContain('default_action');
  expect(JSON.stringify([views, audit])).not.toContain((await recordOf('people')).settings.policySecret);
});

it.each([
  [{}, 'use DELETE'],
  [{ pi: {} }, 'Did you mean "pii"?'],
  [{ pii: { types: { mail: 'mask' } } }, 'mail'],
  [{ pii: { fields: { a: 'hide' } } }, '"pii.fields.a": expected one of "allow"'],
  [{ pii: { patterns: ['a+'] } }, 'such as {"regex"'],
  [{ pii: { patterns: [{ regex: '(?=a)b' }] } }, "RE2's"],
  [{ pii: { patterns: [{ regex: 'a*' }] } }, '"pii.patterns[0].regex": it matches empty text'],
  [{ sampling: { default_rate: 10 } }, 'from 0 to 1'],
  [{ sampling: { rules: [{ rate: 0.5 }] } }, 'expected a "service"'],
  [{ tail_sampling: { rate: 0.5 } }, 'is for traces'],
])('refuses %j', async (policies, message) => {
  await server.post('/api/v1/ingest', { a: 1 }, { 'x-p-stream': 'strict' });
  const { status, body } = await call('PUT', 'strict/policies', policies);
  expect([status, body.error.message]).toEqual([400, expect.stringContaining(message)]);
  expect((await call('GET', 'strict/policies')).body).toEqual({});
});

it('leaves masked text in no queue file, data file, log entry, path or output, by any protocol', async () => {
  const [mail, card, now] = ['lovelace@example.com', 4111111111111111, Date.now()];
  const text = { stringValue: `kept ${mail}` };
  const attributes = keyValues({
    owner: text,
    [mail]: { intValue: `${card}` },
    bytes: { bytesValue: Buffer.from(mail).toString('base64') },
    list: { arrayValue: { values: [text, { kvlistValue: { values: keyValues({ [mail]: text }) } }] } },
  });
  const resource = { attributes: [...attributes, { key: 'service.name', value: text }] };
  const scope = { name: mail, version: mail, attributes };
  const timeUnixNano = `${now}000000`;
  const [traceId, spanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
  const details = {
    events: [{ name: mail, attributes }],
    links: [{ traceId, spanId, attributes }],
    attributes,
  };
  const spans = [
    span(traceId, { at: now, name: mail, traceState: mail, status: { message: mail }, ...details }),
  ];
  const point = { timeUnixNano, asInt: '1', attributes, exemplars: [{ filteredAttributes: attributes }] };
  const metrics = [{ name: mail, description: mail, metadata: attributes, gauge: { dataPoints: [point] } }];
  const logRecords = [{ body: text, severityText: mail, eventName: mail, attributes }];
  const series = [
    { labels: labelsOf({ __name__: 'up', owner: mail }), samples: [{ value: 1, timestamp: now }] },
  ];

  const blocked = [];
  for (const stream of ['logs', 'traces', 'metrics', 'events', 'firehose']) {
    const isPartitioned = stream === 'events' || stream === 'traces';
    await create(stream, { pii: {} }, undefined, isPartitioned ? { 'x-p-custom-partition': 'owner' } : {});
    // A file in the way of the table makes the writer fail and complain, and keeps the batches in the queue.
    blocked.push(join(server.dataDir, 'tables', `${stream}-${(await recordOf(stream)).id}`));
  }
  await mkdir(join(server.dataDir, 'tables'), { recursive: true });
  for (const path of blocked) await writeFile(path, '');
  const post = (path, body, headers) => server.request(path, { method: 'POST', headers, body });
  const responses = await Promise.all([
    server.post('/v1/logs', {
      resourceLogs: [{ resource, scopeLogs: [{ scope, schemaUrl: mail, logRecords }] }],
    }),
    server.post('/v1/traces', { resourceSpans: [{ resource, scopeSpans: [{ scope, spans }] }] }),
    server.post('/v1/metrics', { resourceMetrics: [{ resource, scopeMetrics: [{ scope, metrics }] }] }),
    server.post('/api/v1/logstream/events', { owner: mail, [mail]: [card], card }, { 'x-p-by': mail }),
    server.post('/loki/api/v1/push', {
      streams: [{ stream: { owner: mail }, values: [[timeUnixNano, mail]] }],
    }),
    post('/api/v1/write', snappy(encode('Write1', { series })), { 'content-type': 'application/x-protobuf' }),
    post('/api/v1/ingest', firehoseBody('a', [Buffer.from(mail)]), firehoseHeaders('a', {})),
    server.post('/api/v1/logstream/events', { no_owner: mail }),
    server.post('/api/v1/logstream/events', { owner: 'a', at: mail }, { 'x-p-time-partition': 'at' }),
    post('/v1/logs', `{"resourceLogs": ${mail}`, { 'content-type': 'application/json' }),
  ]);
  expect(responses.map(({ status }) => status)).toEqual([200, 200, 200, 200, 204, 204, 200, 400, 400, 400]);
  const queued = await contents();
  await eventually(() => server.output.stderr.includes('could not be written'), 'the writer to fail');
  for (const path of blocked) await rm(path);
  await server.post('/api/v1/pipeline/redrive', {});
  for (const [stream, count] of Object.entries({ logs: 2, traces: 1, metrics: 2, events: 1, firehose: 1 }))
    await server.waitForRows(stream, count);
  await call('POST', 'traces/compact');

  const cardBytes = Buffer.from(BigInt64Array.of(BigInt(card)).buffer).toString('latin1');
  const hidden = ['lovelace', `${card}`, cardBytes, Buffer.from('lovelace@').toString('base64')];
  for (const place of [queued, await contents()]) {
    expect(place).toContain('kept ***');
    expect(
      hidden.filter((form) => (place + server.output.stdout + server.output.stderr).includes(form)),
    ).toEqual([]);
  }
});

it('stores nothing under policies that it cannot read, until they are set again', async () => {
  await create('later', { pii: {} });
  const record = await recordOf('later');
  record.settings.policies.pii.names = 'mask';
  await writeFile(recordPath('later'), JSON.stringify(record));
  await call('GET', 'later/policies');
  const refused = await call('POST', 'later', { name: 'Babbage' });
  expect([refused.status, refused.body.error.message]).toEqual([
    503,
    expect.stringContaining('cannot be applied'),
  ]);
  expect((await contents()) + server.output.stderr).not.toContain('Babbage');
  await call('PUT', 'later/policies', { pii: {} });
  expect((await call('POST', 'later', { name: 'Babbage' })).status).toBe(200);
});

it('stores the rate beside a static schema and a look-alike key, and accepts a request that it drops', async () => {
  const fields = [
    { name: 'level', data_type: 'string' },
    { name: 'P.Sample.Rate', data_type: 'int' },
  ];
  const sampling = { default_rate: 0.5, rules: [{ attribute: { key: 'level', value: 'debug' }, rate: 0 }] };
  await create('fixed', { sampling }, { fields }, { 'x-p-static-schema-flag': 'true' });
  expect((await call('POST', 'fixed', { level: 'debug' })).status).toBe(200);
  await call('POST', 'fixed', Array(200).fill({ level: 'info', 'P.Sample.Rate': 7 }));
  await server.drained();
  const sql = 'SELECT level, sum(1 / coalesce(p_sample_rate, 1)) / count(*) FROM fixed GROUP BY 1';
  expect((await server.query(sql)).rows).toEqual([['info', 2]]);
});

it('thins old traces on demand', async () => {
  await create('tail', { tail_sampling: { rate: 0 } });
  const at = Date.now() - 3_600_000;
  const spans = [span('ab'.repeat(16), { at }), span('cd'.repeat(16), { at, status: { code: 2 } })];
  await server.post('/v1/traces', traces(spans), { 'x-p-stream': 'tail' });
  await server.drained();
  expect((await call('POST', 'tail/compact')).body).toMatchObject({ rows_thinned: 1 });
  const sql = 'SELECT status_code, p_sample_rate, p_tail_sample_rate FROM tail';
  expect((await server.query(sql)).rows).toEqual([['error', null, 1]]);
});
