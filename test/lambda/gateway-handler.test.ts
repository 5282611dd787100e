import { once } from 'node:events';
import { gunzipSync } from 'node:zlib';
import type { Context } from 'aws-lambda';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { jsonResponse } from '../../functions/http/messages.ts';
import type { Route } from '../../functions/http/router.ts';
import { gatewayHandler } from '../../functions/lambda/gateway-handler.ts';
import { httpApiEvent } from './events.ts';
import { json, jsonError, mockAws, type Reply } from './mock-aws.ts';

const ok = async () => jsonResponse('ok');
const post = (headers = {}) =>
  httpApiEvent('POST', '/v1/logs', { headers: { 'x-api-key': 'key', ...headers } });
const withMs = (ms: number) => ({ awsRequestId: 'request-1', getRemainingTimeInMillis: () => ms }) as Context;
const ample = withMs(600_000);

let printed: Record<string, unknown>[];

beforeEach(() => {
  printed = [];
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((line) => printed.push(JSON.parse(String(line))) > 0),
  );
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
});

async function handlerOf(handle: Route['handle'], secret: Reply = json({ SecretString: 'key' })) {
  const { endpoint } = await mockAws(secret);
  vi.stubEnv('POWERTOOLS_SERVICE_NAME', 'deployment');
  for (const name of ['BUCKET', 'ADMIN_KEY_SECRET_ARN', 'DATABASE', 'WORKGROUP'])
    vi.stubEnv(`LAKELET_${name}`, 'x');
  for (const name of ['QUEUE', 'DEAD_LETTER_QUEUE', 'JOB_QUEUE', 'WEBSOCKET'])
    vi.stubEnv(`LAKELET_${name}_URL`, endpoint);
  return gatewayHandler(() => [
    { method: 'POST', path: '/v1/logs', access: 'ingest', handle },
    { method: 'GET', path: '/open', access: 'public', handle },
  ]);
}

test('only the key in the secret gets in, and a sound request prints nothing', async () => {
  const handler = await handlerOf(ok);
  expect(await handler(post(), ample)).toMatchObject({ statusCode: 200, body: '"ok"' });
  expect(await handler(post({ 'x-api-key': 'other' }), ample)).toMatchObject({ statusCode: 401 });
  expect(printed).toEqual([]);
});

test('HEAD has no body', async () => {
  const handler = await handlerOf(ok);
  expect(await handler(httpApiEvent('HEAD', '/open'), ample)).toMatchObject({ statusCode: 200, body: '' });
});

test('a failure to start is a 503 in the encoding of the request, and is tried again', async () => {
  const handler = await handlerOf(ok);
  vi.stubEnv('LAKELET_BUCKET', undefined);
  expect(await handler(post({ 'content-type': 'application/x-protobuf' }), ample)).toMatchObject({
    statusCode: 503,
    headers: { 'content-type': 'application/x-protobuf', 'retry-after': '1' },
    isBase64Encoded: true,
  });
  expect(printed).toMatchObject([
    {
      level: 'ERROR',
      function_request_id: 'request-1',
      error: { message: expect.stringContaining('LAKELET_BUCKET') },
    },
    {
      Faults: 1,
      service: 'deployment',
      _aws: { CloudWatchMetrics: [{ Namespace: 'Lakelet', Dimensions: [['service']] }] },
    },
  ]);
  vi.stubEnv('LAKELET_BUCKET', 'x');
  expect(await handler(post(), ample)).toMatchObject({ statusCode: 200 });
});

test.each([
  ['a bug', () => handlerOf(() => Promise.reject(new TypeError('bug'))), post()],
  ['an unreadable secret', () => handlerOf(ok, jsonError('AccessDeniedException')), post()],
  ['an answer over 6 MB', () => handlerOf(async () => jsonResponse('x'.repeat(7e6))), post()],
  ['an event from something else', () => handlerOf(ok), { Records: [] }],
  ['no event', () => handlerOf(ok), null],
])('%s is a 503 and one fault', async (_, makeHandler, event) => {
  expect(await (await makeHandler())(event, ample)).toMatchObject({ statusCode: 503 });
  expect(printed.flatMap((line) => line.Faults ?? [])).toEqual([1]);
});

test('a route that never ends is answered for before Lambda gives up', async () => {
  const handler = await handlerOf(() => new Promise(() => {}));
  expect(await handler(httpApiEvent('GET', '/open'), withMs(1010))).toMatchObject({
    statusCode: 503,
    body: expect.stringContaining('ran out of time'),
  });
});

test('a route is told to stop in time to give its own answer', async () => {
  const handler = await handlerOf(({ request }) => once(request.signal, 'abort').then(ok));
  expect(await handler(httpApiEvent('GET', '/open'), withMs(2010))).toMatchObject({ statusCode: 200 });
});

test('an answer over 6 MB is sent gzipped to a client that accepts that', async () => {
  const handler = await handlerOf(async () => jsonResponse('x'.repeat(7e6)));
  const { headers, body } = await handler(post({ 'accept-encoding': 'gzip' }), ample);
  expect(headers['content-encoding']).toBe('gzip');
  expect(gunzipSync(Buffer.from(body, 'base64'))).toHaveLength(7e6 + 2);
});

test('a stream is gathered, and told to end in time', async () => {
  async function* stream({ signal, isBuffered }) {
    yield ` ${isBuffered}`;
    if (!signal.aborted) await once(signal, 'abort');
    yield ' end';
  }
  const handler = await handlerOf(async () => ({ status: 200, headers: {}, body: 'start', stream }));
  expect(await handler(httpApiEvent('GET', '/open'), withMs(2010))).toMatchObject({ body: 'start true end' });
});
