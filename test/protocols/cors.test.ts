import { describe, expect, it } from 'vitest';
import { parseOrigin } from '../../functions/http/origins.ts';
import { startServer } from '../support/server.ts';
import { useServer } from './use-server.ts';

const shop = 'https://shop.example.com';
const other = 'https://other.example.com';
const env = { LAKELET_ADMIN_KEY: 'cors-test-key' };

function preflight(url: string, origin: string, method = 'POST') {
  const asked = {
    'access-control-request-method': method,
    'access-control-request-headers': 'authorization,content-type,x-p-env',
  };
  return fetch(url, { method: 'OPTIONS', headers: { origin, ...asked } });
}

const outcome = (response: Response) => [
  response.status,
  response.headers.get('access-control-allow-origin'),
];

describe('with a key', () => {
  const server = useServer({ env });

  it.each(['/v1/traces', '/api/v1/ingest', '/api/v1/logstream/web', '/loki/api/v1/push'])(
    'any page may ask about %s without it',
    async (path) => {
      const response = await preflight(server.url + path, other);
      expect(outcome(response)).toEqual([204, '*']);
      expect(response.headers.get('access-control-allow-headers')).toBe(
        'authorization, content-type, x-p-env',
      );
      expect(response.headers.has('access-control-allow-credentials')).toBe(false);
    },
  );

  it('a page can read a success and a failure', async () => {
    expect(outcome(await server.post('/v1/logs', {}, { origin: other }))).toEqual([200, '*']);
    const refused = await server.post('/v1/logs', {}, { origin: other, authorization: '' });
    expect(outcome(refused)).toEqual([401, '*']);
    expect(refused.headers.get('access-control-expose-headers')).toBe('Retry-After');
  });

  it('nothing but sending is opened', async () => {
    expect(outcome(await preflight(`${server.url}/api/v1/query`, other))).toEqual([401, null]);
    expect(outcome(await preflight(`${server.url}/api/v1/logstream/web`, other, 'DELETE'))).toEqual([
      401,
      null,
    ]);
    expect(outcome(await server.post('/api/v1/query', { sql: 'SELECT 1' }, { origin: other }))).toEqual([
      200,
      null,
    ]);
  });
});

describe('with a key and named origins', () => {
  const server = useServer({ env, args: ['--cors-origin', shop] });

  it('only those pass the preflight', async () => {
    expect(outcome(await preflight(`${server.url}/v1/logs`, shop))).toEqual([204, shop]);
    expect(outcome(await preflight(`${server.url}/v1/logs`, other))).toEqual([403, null]);
  });
});

describe('with no key', () => {
  const server = useServer({ args: ['--cors-origin', `${shop}/`, '--cors-origin', 'http://localhost:5173'] });

  it.each([shop, 'http://localhost:5173'])('%s, which was named, may send', async (origin) => {
    expect(outcome(await preflight(`${server.url}/v1/logs`, origin))).toEqual([204, origin]);
    expect(outcome(await server.post('/v1/logs', {}, { origin }))).toEqual([200, origin]);
  });

  it.each([
    [shop, 'POST', '/api/v1/query'],
    [shop, 'DELETE', '/api/v1/logstream/logs'],
    [shop, 'POST', '/api/v1/logstream/logs/delete'],
    [other, 'POST', '/v1/logs'],
    ['null', 'POST', '/v1/logs'],
  ])('%s may not %s %s', async (origin, method, path) => {
    expect(outcome(await preflight(server.url + path, origin, method))).toEqual([403, null]);
    expect(outcome(await server.request(path, { method, headers: { origin } }))).toEqual([403, null]);
  });

  it('every origin cannot be allowed', async () => {
    await expect(startServer({ args: ['--cors-origin', '*'] })).rejects.toThrow('needs a key');
  });
});

it('an origin is read as a browser spells it', () => {
  expect(['HTTPS://Shop.example.com:443/', 'capacitor://localhost'].map(parseOrigin)).toEqual([
    shop,
    'capacitor://localhost',
  ]);
  for (const text of [
    'shop.example.com',
    'localhost:3000',
    `${shop}/cart`,
    'https://*.example.com',
    'null',
    '',
  ])
    expect(() => parseOrigin(text)).toThrow('is not an origin');
});
