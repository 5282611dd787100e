import { once } from 'node:events';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { HttpServer } from '../../cli/server/http-server.ts';
import { jsonResponse } from '../../functions/http/messages.ts';
import { createRouter, type Route } from '../../functions/http/router.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { eventually } from '../support/server.ts';
import { rawConnection } from './raw-http.ts';

const maxBytes = 1000;
const budgetBytes = 1500;
const key = { 'x-api-key': 'key' };
const hasIpv6 = Object.values(networkInterfaces()).some((all) =>
  all?.some(({ address }) => address === '::1'),
);

let server: HttpServer;
let port: number;
let holding: AbortSignal[];

const routes: Route[] = [
  {
    method: 'POST',
    path: '/size',
    access: 'ingest',
    handle: async ({ request }) => jsonResponse({ size: (await request.readBody(maxBytes)).length }),
  },
  {
    method: 'POST',
    path: '/hold',
    access: 'ingest',
    async handle({ request }) {
      await request.readBody(maxBytes);
      holding.push(request.signal);
      await once(request.signal, 'abort');
      return jsonResponse({});
    },
  },
  {
    method: 'GET',
    path: '/echo/{name}',
    access: 'public',
    handle: async ({ request, param }) =>
      jsonResponse([param('name'), request.query.get('q'), request.headers.note]),
  },
];
const handler = createRouter(
  routes,
  adminKeyAccess(async () => 'key'),
  silentMonitor,
);
const postSize = (size: number) =>
  fetch(`http://127.0.0.1:${port}/size`, { method: 'POST', headers: key, body: Buffer.alloc(size) });

beforeEach(async () => {
  holding = [];
  server = new HttpServer(handler, silentMonitor, budgetBytes);
  port = await server.listen('localhost', 0);
});
afterEach(() => server.close());

it('passes on the path, the query, and headers as UTF-8', async () => {
  const client = await rawConnection(port);
  await client.writeHead('GET /echo/a%2Fb?q=1%3F2?', { note: 'журнал' });
  const answer = await client.until(/]$/);
  expect(answer).toContain('["a/b","1?2?","журнал"]');
  expect(answer).toContain('x-content-type-options: nosniff');
  expect(answer).toContain('Keep-Alive: timeout=120');
});

it('answers HEAD with the length and no body', async () => {
  const response = await fetch(`http://127.0.0.1:${port}/echo/a`, { method: 'HEAD' });
  expect([response.status, response.headers.get('content-length'), await response.text()]).toEqual([
    200,
    '15',
    '',
  ]);
});

it('serves localhost on every loopback address that the machine has', async () => {
  for (const host of hasIpv6 ? ['127.0.0.1', '[::1]'] : ['127.0.0.1'])
    expect((await fetch(`http://${host}:${port}/echo/a`)).status).toBe(200);
});

it('does not share a port with another program that has it on one of those addresses', async () => {
  const other = createServer().listen(0, hasIpv6 ? '::1' : '127.0.0.1');
  await once(other, 'listening');
  const listening = new HttpServer(handler, silentMonitor).listen('localhost', other.address().port);
  await expect(listening).rejects.toMatchObject({ code: 'EADDRINUSE' });
  other.close();
});

describe('a body', () => {
  it('may be as large as the limit and no larger', async () => {
    expect(await (await postSize(maxBytes)).json()).toEqual({ size: maxBytes });
    expect((await postSize(maxBytes + 1)).status).toBe(413);
  });

  it.each([
    [413, key],
    [401, {}],
  ])('is refused with %i before it is sent, and never invited', async (status, headers) => {
    const client = await rawConnection(port);
    await client.writeHead('POST /size', { ...headers, 'content-length': 1e12, expect: '100-continue' });
    expect(await client.until(/}}$/)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
    client.socket.destroy();
  });

  it('is invited when it is wanted', async () => {
    const client = await rawConnection(port);
    await client.writeHead('POST /size', { ...key, 'content-length': 2, expect: '100-continue' });
    await client.until(/^HTTP\/1.1 100 Continue/);
    await client.write('ab');
    await client.until(/{"size":2}$/);
  });

  it.each(['close', 'keep-alive'])(
    'that is too large gets its 413 to a client that reads last (%s)',
    async (connection) => {
      const client = await rawConnection(port);
      client.socket.pause();
      await client.writeHead('POST /size', { ...key, 'content-length': 40_000_000, connection });
      await client.write(Buffer.alloc(40_000_000));
      client.socket.resume();
      expect(await client.until(/}}$/)).toMatch(/^HTTP\/1.1 413 .*limit of 1000 bytes/s);
      client.socket.end();
      expect(await client.closed).toBeUndefined();
    },
  );

  it('in chunks is refused as it passes the limit, and the connection can be used again', async () => {
    const client = await rawConnection(port);
    await client.writeHead('POST /size', { ...key, 'transfer-encoding': 'chunked' });
    await client.write(`258\r\n${'x'.repeat(600)}\r\n`.repeat(2));
    await client.until(/^HTTP\/1.1 413 /);
    await client.write('0\r\n\r\n');
    await client.writeHead('GET /echo/again');
    await client.until(/"again"/);
  });

  it('that is refused and never comes does not hold its connection', async () => {
    const client = await rawConnection(port);
    await client.writeHead('POST /size', { 'content-length': 10 });
    expect(await client.closed).toBeUndefined();
    await client.until(/^HTTP\/1.1 401 /);
  });

  it('gets 503 while others fill the memory, which is freed when their clients leave', async () => {
    const holder = await rawConnection(port);
    await holder.writeHead('POST /hold', { ...key, 'content-length': maxBytes });
    await holder.write(Buffer.alloc(maxBytes));
    await eventually(() => holding.length === 1, 'the first body');

    const refused = await postSize(600);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    const chunked = await rawConnection(port);
    await chunked.writeHead('POST /size', { ...key, 'transfer-encoding': 'chunked' });
    await chunked.write(`258\r\n${'x'.repeat(600)}\r\n0\r\n\r\n`);
    await chunked.until(/^HTTP\/1.1 503 /);
    expect((await postSize(500)).status).toBe(200);

    holder.socket.destroy();
    await eventually(() => holding[0].aborted, 'the signal to abort');
    expect((await postSize(maxBytes)).status).toBe(200);
  });

  it('that is cut short gives its memory back', async () => {
    const client = await rawConnection(port);
    await client.writeHead('POST /size', { ...key, 'content-length': maxBytes });
    await client.write(Buffer.alloc(maxBytes - 1));
    await eventually(async () => (await postSize(maxBytes)).status === 503, 'the memory to fill');
    client.socket.destroy();
    await eventually(async () => (await postSize(maxBytes)).status === 200, 'the memory to be freed');
  });
});

it('finishes a request that is under way when it closes, and takes no other', async () => {
  const client = await rawConnection(port);
  await client.writeHead('POST /size', { ...key, 'content-length': 2, expect: '100-continue' });
  await client.until(/100 Continue/);
  const closing = server.close();
  await expect(rawConnection(port)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  await client.write('ab');
  expect(await client.until(/{"size":2}$/)).toContain('connection: close');
  await closing;
});
