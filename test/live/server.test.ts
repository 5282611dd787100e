import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { EventSource } from 'eventsource';
import { describe, expect, it, onTestFinished } from 'vitest';
import { adminKey, useServer } from '../access/callers.ts';
import { eventually, runLakelet, spawnLakelet, startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { eventsOf, openSocket } from './clients.ts';

const server = useServer();
const asAdmin = { 'x-api-key': adminKey };
const tailUrl = () => `${server.url}/api/v1/tail`;
const log = (stream: string, ...bodies: string[]) =>
  server.post('/v1/logs', logsRequest(bodies), { 'x-p-stream': stream });
const events = async (query: string, headers = {}) =>
  eventsOf(await server.request(`/api/v1/tail?${query}`, { headers }));
const newStream = (name: string) => server.admin('PUT', `/api/v1/logstream/${name}`);

function span(id: number, model: string | undefined, code: number) {
  const attributes = model ? [{ key: 'gen_ai.request.model', value: { stringValue: model } }] : [];
  const times = { startTimeUnixNano: '1700000000000000000', endTimeUnixNano: '1700000000012500000' };
  return {
    traceId: `${id}`.repeat(32),
    spanId: `${id}`.repeat(16),
    name: 'chat',
    ...times,
    attributes,
    status: { code },
  };
}

it("a WebSocket has PyFlare's channels and messages, and shows late data", async () => {
  const { websocket_url } = (await server.admin('GET', '/api/v1/tail/info')).json;
  const client = await openSocket(websocket_url, {}, ['lakelet.v1', `lakelet.key.${adminKey}`]);
  expect(client.socket.protocol).toBe('lakelet.v1');
  await client.subscribe(['traces:model-123', 'alerts:*']);
  const spans = [span(1, 'other', 1), span(2, 'model-123', 2), span(3, undefined, 0)];
  const alert = { alert_id: 'a1', severity: 'critical', title: 'Slow', model_id: 'model-123' };
  await server.post('/v1/traces', { resourceSpans: [{ scopeSpans: [{ spans }] }] });
  await server.post('/api/v1/ingest', alert, { 'x-p-stream': 'lakelet_alerts' });
  const timestamp = expect.stringMatching(/^20\d\d-.*Z$/);
  expect(await client.next('alert')).toMatchObject({ payload: { ...alert, timestamp }, timestamp });
  expect(await client.next('trace')).toMatchObject({
    channel: 'traces:model-123',
    payload: {
      trace_id: '2'.repeat(32),
      model_id: 'model-123',
      status: 'error',
      duration_ms: 12.5,
      timestamp: '2023-11-14T22:13:20.000Z',
    },
  });

  client.socket.send('{');
  client.send({ action: 'subscribe', channels: ['logs'], filter: 'a' });
  client.send({ action: 'unsubscribe', channels: ['traces:model-123'] });
  expect((await client.next('unsubscribed')).payload.subscriptions).toMatchObject([{ channel: 'alerts:*' }]);
  expect(client.ofType('error').map(({ payload }) => payload.code)).toEqual([
    'invalid_json',
    'invalid_request',
  ]);
  expect(client.ofType('trace')).toHaveLength(1);
});

it('an EventSource, with its key in a cookie, goes on by itself where an answer ended', async () => {
  await newStream('cookie');
  let connections = 0;
  const source = new EventSource(`${tailUrl()}?channel=logs&stream=cookie&q=keep&follow=false`, {
    fetch(url, init) {
      connections++;
      return fetch(url, { ...init, headers: { ...init.headers, cookie: `a=b; lakelet_key=${adminKey}` } });
    },
  });
  onTestFinished(() => source.close());
  const bodies = [];
  source.onmessage = ({ data }) => bodies.push(...[JSON.parse(data).payload.body ?? []].flat());
  await once(source, 'message');
  await log('cookie', 'keep\n\ndata: 1', 'drop', 'keep 2');
  await eventually(() => bodies.length >= 2, 'the rows');
  const seenAt = connections;
  await eventually(() => connections > seenAt + 1, 'another answer');
  expect(bodies).toEqual(['keep\n\ndata: 1', 'keep 2']);
});

it('keys, roles and stream limits hold on both transports', async () => {
  await Promise.all(['mine', 'theirs'].map(newStream));
  const sender = { 'x-api-key': (await server.newKey('ingest')).key };
  const viewer = { 'x-api-key': (await server.newKey('viewer', { streams: ['mine'] })).key };
  const cookie = { cookie: `lakelet_key=${adminKey}` };
  const refusals = await Promise.all([{}, cookie, sender].map((headers) => openSocket(tailUrl(), headers)));
  expect(refusals.map(({ refusal }) => refusal.status)).toEqual([401, 401, 403]);
  expect((await openSocket(`${tailUrl()}?channel=logs`, asAdmin)).refusal.status).toBe(400);
  expect((await fetch(`${server.url}/api/v1/me`, { headers: cookie })).status).toBe(401);

  const client = await openSocket(tailUrl(), viewer);
  for (const stream of ['theirs', 'absent', 'lakelet_alerts'])
    client.send({ action: 'subscribe', channels: ['logs'], stream });
  await client.subscribe(['logs'], { stream: 'mine' });
  expect(client.ofType('error').map(({ payload }) => payload.status)).toEqual([404, 404, 403]);
});

it('a deleted stream and a revoked key each end both transports, and say why', async () => {
  await Promise.all(['doomed', 'kept'].map(newStream));
  const { id, key } = await server.newKey('viewer');
  const tails = async (stream: string, headers: object) => {
    const socket = await openSocket(tailUrl(), headers);
    await socket.subscribe(['logs'], { stream });
    const source = await events(`channel=logs&stream=${stream}`, headers);
    return async (code: string) => {
      await Promise.all([socket.closed, source.ended]);
      for (const { messages } of [socket, source])
        expect(messages.at(-1)).toMatchObject({ type: 'error', payload: { code }, final: true });
      return source.messages.at(-1).id;
    };
  };
  const [deleted, revoked] = [await tails('doomed', asAdmin), await tails('kept', { 'x-api-key': key })];
  await server.admin('DELETE', '/api/v1/logstream/doomed');
  await server.admin('DELETE', `/api/v1/keys/${id}`);
  const again = { 'last-event-id': await deleted('stream_deleted') };
  expect(
    (await server.admin('GET', '/api/v1/tail?channel=logs&stream=doomed', undefined, again)).status,
  ).toBe(410);
  await revoked('invalid_key');
});

it('a query answers in events, and tells of a failure that comes late', async () => {
  await log('queried', '1', 'two');
  await server.waitForRows('queried', 2);
  const ask = async (sql: string) => eventsOf(await server.post('/api/v1/query/stream', { sql })).ended;
  expect(await ask('SELECT body FROM queried ORDER BY p_timestamp, body')).toMatchObject([
    { type: 'columns', payload: { columns: [{ name: 'body', type: 'varchar' }] } },
    {
      type: 'done',
      payload: { rows: [['1'], ['two']], total_rows: 2, files_read: 1, files_total: 1, truncated: false },
    },
  ]);
  expect((await ask('SELECT CAST(body AS bigint) FROM queried')).at(-1)).toMatchObject({
    type: 'error',
    payload: { code: 'query_failed' },
  });
});

it("Loki's tail sends the latest lines, then each new one that its pipeline keeps, then why it ends", async () => {
  await log('loki', 'n=7', 'n=8', 'n=1');
  await server.waitForRows('loki', 3);
  const query = new URLSearchParams({
    query: '{service_name=~".+"} | logfmt | n > 5 | line_format "got {{.n}}"',
    limit: '1',
  });
  const client = await openSocket(`${server.url}/loki/api/v1/tail?${query}`, {
    ...asAdmin,
    'x-p-stream': 'loki',
  });
  const lines = () =>
    client.messages.flatMap(({ streams }) => streams.flatMap(({ values }) => values.map(([, line]) => line)));
  await eventually(() => lines().length > 0, 'the latest line');
  await log('loki', 'n=2', 'n=9');
  await eventually(() => lines().length > 1, 'the new line');
  expect(lines()).toEqual(['got 8', 'got 9']);
  const closed = once(client.socket, 'close');
  await server.admin('DELETE', '/api/v1/logstream/loki');
  expect((await closed).map(String)).toEqual(['1011', expect.stringContaining('was deleted')]);
});

it('a request that offers another protocol is answered as if it did not', async () => {
  const headers = { ...asAdmin, connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  const sent = httpRequest(`${server.url}/api/v1/query`, { method: 'POST', headers }).end(
    '{"sql": "SELECT 1"}',
  );
  const [response] = await once(sent, 'response');
  expect(response.resume().statusCode).toBe(200);
});

describe('lakelet tail', () => {
  it('prints what came after a cursor, and ends', async () => {
    await newStream('printed');
    const [{ cursor }] = await (await events('channel=logs&stream=printed&follow=false')).ended;
    await log('printed', 'red \u001b[31m\u009b', 'other');
    await server.waitForRows('printed', 2);
    const flags = ['--endpoint', server.url, '--stream', 'printed', '--cursor', cursor, '--no-follow'];
    const tail = (...args: string[]) => runLakelet(['tail', ...flags, ...args], { LAKELET_KEY: adminKey });
    const [text, json, wrong] = await Promise.all([tail('-q', 'red'), tail('-f', 'json'), tail('metrics')]);
    expect(text).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^20\S+Z +red \\u001b\[31m\\u009b\n$/),
    });
    expect(
      json.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).payload.body),
    ).toEqual(['red \u001b[31m\u009b', 'other']);
    expect(wrong).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no channel "metrics".*--stream/),
    });
  });
});

it('a server with no key refuses other pages, ends its tails when it stops, and they go on after it', async () => {
  const dataDir = `${server.dataDir}/second`;
  const first = await startServer({ dataDir });
  onTestFinished(() => void first.kill());
  const url = `${first.url}/api/v1/tail`;
  expect((await openSocket(url, { origin: 'https://evil.example' })).refusal.code).toBe('foreign_origin');
  expect((await openSocket(url, { host: 'evil.example' })).refusal.code).toBe('foreign_host');
  expect((await fetch(`${url}?channel=logs`, { headers: { origin: 'https://evil.example' } })).status).toBe(
    403,
  );

  const socket = await openSocket(url, { origin: first.url });
  const source = eventsOf(await first.request('/api/v1/tail?channel=logs'));
  const command = spawnLakelet(['tail', '--endpoint', first.url]);
  onTestFinished(() => void command.child.kill());
  await eventually(() => command.output.stderr.includes('Following'), 'the command');
  await first.post('/v1/logs', logsRequest(['one']));
  await eventually(() => command.output.stdout.includes('one'), 'the first row');
  await first.post('/v1/logs', logsRequest(['two']));
  expect((await first.stop()).status).toBe(0);
  expect(await socket.closed).toBe(1001);
  expect((await source.ended).at(-1).type).toBe('heartbeat');

  const second = await startServer({ dataDir, args: ['--port', String(first.port)] });
  onTestFinished(() => second.stop().then(() => {}));
  await second.post('/v1/logs', logsRequest(['three']));
  await eventually(() => command.output.stdout.includes('three'), 'the last row');
  expect(command.output.stdout.match(/\w+$/gm)).toEqual(['one', 'two', 'three']);
});
