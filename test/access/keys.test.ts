import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { runLakelet, startServer } from '../support/server.ts';
import { adminKey, clientOf, useServer } from './callers.ts';
import { newSigner, startIssuer } from './issuer.ts';

const signer = newSigner();
const issuer = await startIssuer(signer);
afterAll(() => issuer.close());
const tokens = { LAKELET_JWT_ISSUER: issuer.url, LAKELET_JWT_AUDIENCE: 'lakelet' };
const server = useServer({ ...tokens, LAKELET_REQUESTS_PER_MINUTE: '20' });
const ME = '/api/v1/me';

describe('the API', () => {
  it('shows a key once, and lists neither it nor its hash', async () => {
    const { id, key } = await server.newKey('ingest', { streams: ['a', 'a', 'B'] });
    expect(key).toMatch(new RegExp(`^lakelet_${id}_[0-9a-f]{48}$`));
    const { json, text } = await server.admin('GET', '/api/v1/keys');
    expect(text).not.toMatch(/[0-9a-f]{17}/);
    expect(json.keys.at(-1)).toEqual({
      id,
      name: 'ingest',
      role: 'ingest',
      streams: ['a', 'B'],
      requests_per_minute: null,
      created_at: expect.stringMatching(/Z$/),
      created_by: 'admin',
      expires_at: null,
      status: 'active',
    });
  });

  it('takes a key in each of its places', async () => {
    const { id, key } = await server.newKey('viewer');
    const places = [{ authorization: `Bearer ${key}` }, { authorization: `Basic ${btoa(`me:${key}`)}` }];
    for (const headers of places)
      expect((await server.as()('GET', ME, undefined, headers)).json.id).toBe(`key:${id}`);
  });

  it.each([
    [
      'developer',
      'traces:read metrics:read costs:read costs:read:own drift:read alerts:read query:execute streams:read',
    ],
    ['viewer', 'traces:read metrics:read costs:read:own drift:read streams:read'],
    [
      'operator',
      'traces:read metrics:read drift:read drift:configure alerts:read alerts:configure streams:read',
    ],
    ['ingest', 'ingest:write'],
  ])('tells a %s what it may do', async (role, permissions) => {
    const { call } = await server.newKey(role, { streams: ['a'] });
    const expected = { role, permissions: permissions.split(' '), streams: ['a'], unlimited_admin: false };
    expect((await call('GET', ME)).json).toMatchObject(expected);
  });

  it('expires, extends and revokes a key at once', async () => {
    const { id, call, created_at, expires_at } = await server.newKey('viewer', { expires_at: '90d' });
    expect((Date.parse(expires_at) - Date.parse(created_at)) / 86_400_000).toBeCloseTo(90);
    const path = `/api/v1/keys/${id}`;
    expect((await server.admin('PUT', path, { name: 'b' })).json).toMatchObject({ name: 'b', expires_at });
    expect((await server.admin('PUT', path, { expires_at: 'now' })).json.status).toBe('expired');
    expect(await call('GET', ME)).toMatchObject({ status: 401, code: 'expired_key' });
    await server.admin('PUT', path, { expires_at: null });
    expect((await call('GET', ME)).json.expires_at).toBeNull();
    expect((await server.admin('DELETE', path)).json.status).toBe('revoked');
    expect(await call('GET', ME)).toMatchObject({ status: 401, code: 'invalid_key' });
    expect(await server.admin('PUT', path, {})).toMatchObject({ status: 404, code: 'unknown_key' });
  });

  it.each([
    [{ name: ' ' }, 'name'],
    [{ role: undefined }, 'role'],
    [{ role: 'root' }, 'developer'],
    [{ stream: ['a'] }, 'Did you mean "streams"'],
    [{ streams: [] }, 'at least one'],
    [{ streams: ['*'] }, 'no wildcard'],
    [{ streams: ['lakelet_audit'] }, 'only an admin'],
    [{ expires_at: '2001-01-01' }, 'still to come'],
    [{ expires_at: 'soon' }, 'such as "90d"'],
    [{ requests_per_minute: 0 }, 'from 1'],
  ])('refuses a key with %j', async (fields, message) => {
    const { status, json } = await server.admin('POST', '/api/v1/keys', {
      name: 'a',
      role: 'viewer',
      ...fields,
    });
    expect([status, json.error.message]).toEqual([400, expect.stringContaining(message)]);
  });
});

describe('rate limits', () => {
  it("answer 429 past a key's own, in OTLP's form too, until it is raised", async () => {
    const { id, call } = await server.newKey('ingest', { requests_per_minute: 1 });
    expect((await call('GET', ME)).status).toBe(200);
    expect(await call('GET', ME)).toMatchObject({ status: 429, code: 'rate_limited' });
    const { status, headers, json } = await call('POST', '/v1/logs', {});
    expect([status, json.message]).toEqual([429, expect.stringContaining('a minute')]);
    expect(headers.get('retry-after')).toMatch(/^[1-6]?\d$/);
    await server.admin('PUT', `/api/v1/keys/${id}`, { requests_per_minute: 1000 });
    expect((await call('GET', ME)).status).toBe(200);
  });

  it('have a default for keys and tokens, and spare the admin key', async () => {
    const keys = [
      (await server.newKey('admin')).key,
      await issuer.token({ role: 'admin', sub: 'busy' }),
      adminKey,
    ];
    const meetsLimit = async (key: string) =>
      (await Promise.all(Array.from({ length: 50 }, () => server.as(key)('GET', ME)))).some(
        ({ status }) => status === 429,
      );
    expect(await Promise.all(keys.map(meetsLimit))).toEqual([true, true, false]);
  });
});

describe('a token', () => {
  it('gets its role and streams', async () => {
    const call = server.as(await issuer.token({ role: 'ingest', streams: ['mine'] }));
    const send = (stream: string) => call('POST', '/api/v1/ingest', { a: 1 }, { 'x-p-stream': stream });
    const answers = [await send('mine'), await send('other'), await call('GET', '/api/v1/logstream')];
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 403]);
    expect(await server.as(await issuer.token({}))('GET', ME)).toMatchObject({
      status: 403,
      code: 'no_role',
    });
    expect(await server.as('a.b.c')('GET', ME)).toMatchObject({ status: 401, code: 'invalid_key' });
  });
});

it('lakelet keys creates, lists, expires and revokes', async () => {
  const keys = (...args: string[]) =>
    runLakelet(['keys', ...args, '--endpoint', server.url], { LAKELET_KEY: adminKey });
  const made = await keys(
    'create',
    'ci\x1b[2J',
    '--role',
    'ingest',
    '--stream',
    'a,b',
    '--stream',
    'c',
    '--expires',
    '1h',
  );
  const key = made.stdout.trim();
  const id = key.split('_')[1];
  expect((await server.as(key)('GET', ME)).json).toMatchObject({ role: 'ingest', streams: ['a', 'b', 'c'] });
  expect((await keys('expire', id)).stdout).toContain('it expired at');
  const { stdout } = await keys('list');
  expect(stdout).toMatch(new RegExp(`^${id} .* ingest +a,b,c +default +\\S+Z +expired$`, 'm'));
  expect(made.stderr + stdout).not.toContain('\x1b');
  expect((await keys('revoke', key)).stdout).toContain('Revoked');
  expect(await keys('revoke', id)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('No key has that id'),
  });
});

describe('a server with no admin key', () => {
  it('is open, says so, and holds a key that is shown to its role', async () => {
    const open = await startServer();
    onTestFinished(() => open.stop());
    const anyone = clientOf(open.url);
    const { id, key, warning } = (await anyone('POST', '/api/v1/keys', { name: 'a', role: 'viewer' })).json;
    expect(warning).toContain('LAKELET_ADMIN_KEY');
    expect((await clientOf(open.url, 'anything')('GET', ME)).json).toMatchObject({
      id: 'anonymous',
      role: 'admin',
    });
    expect((await clientOf(open.url, key)('GET', '/api/v1/keys')).status).toBe(403);
    await anyone('DELETE', `/api/v1/keys/${id}`);
    expect((await clientOf(open.url, key)('GET', ME)).status).toBe(401);
  });

  it('does not start with settings for tokens', async () => {
    await expect(startServer({ env: tokens })).rejects.toThrow(
      'error: LAKELET_JWT_ISSUER needs LAKELET_ADMIN_KEY',
    );
  });
});
