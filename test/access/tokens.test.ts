import { generateKeyPairSync } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { failureOf } from '../../functions/http/failures.ts';
import { readAccessSettings } from '../../shared/auth/access-settings.ts';
import { tokenAccess } from '../../shared/auth/token-access.ts';
import { accessLimits } from '../../shared/limits.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { newSigner, startIssuer } from './issuer.ts';

const [signer, next] = [newSigner(), newSigner()];
const role = 'viewer';
let issuer: Awaited<ReturnType<typeof startIssuer>>;
let clock: ManualClock;

beforeEach(async () => {
  issuer = await startIssuer(signer);
  clock = new ManualClock(Date.now());
});
afterEach(() => issuer.close());

function settingsOf(variables: Record<string, string | undefined>) {
  const all = Object.entries({ ISSUER: issuer.url, AUDIENCE: 'other, lakelet', ...variables });
  return readAccessSettings(Object.fromEntries(all.map(([name, value]) => [`LAKELET_JWT_${name}`, value])));
}

/** Gives a token's holder, or the failure that it meets. */
function checker(variables = {}) {
  const check = tokenAccess(settingsOf(variables).jwt, clock);
  return async (token: string | Promise<string>) => check(await token).catch(failureOf);
}

describe.each([
  ['discovery', () => ({})],
  ['a JWKS URL', () => ({ JWKS_URL: `${issuer.url}/jwks` })],
  ['a PEM key', () => ({ PUBLIC_KEY: signer.pem })],
])('with %s', (_, variables) => {
  it('takes a good token', async () => {
    const holder = await checker(variables())(issuer.token({ role, email: 'ada@example.com', exp: 4e9 }));
    expect(holder).toEqual({ id: 'jwt:ada', name: 'ada@example.com', role, expiresAt: 4e12 });
  });

  it('refuses each flaw with a 401', async () => {
    const check = checker(variables());
    const now = Date.now() / 1000;
    const good = { iss: issuer.url, aud: 'lakelet', sub: 'ada', exp: now + 60, role };
    const [header, , signature] = (await issuer.token(good)).split('.');
    const [, wider] = (await issuer.token({ role: 'admin' })).split('.');
    const flawed = {
      issuer: issuer.token({ role, iss: `${issuer.url}2` }),
      noIssuer: issuer.token({ role, iss: undefined }),
      audience: issuer.token({ role, aud: ['else'] }),
      noAudience: issuer.token({ role, aud: undefined }),
      clientOfAnotherAudience: issuer.token({ role, aud: 'else', client_id: 'lakelet' }),
      expired: issuer.token({ role, exp: now - 60 }),
      endless: issuer.token({ role, exp: undefined }),
      early: issuer.token({ role, nbf: now + 600 }),
      nobody: issuer.token({ role, sub: undefined }),
      stranger: issuer.token({ role }, next),
      strangerWithOurKeyId: issuer.token({ role }, next, { kid: signer.jwk.kid }),
      edited: `${header}.${wider}.${signature}`,
      cutShort: `${header}.${wider}.`,
      unsigned: new UnsecuredJWT(good).encode(),
      symmetric: new SignJWT(good).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(signer.pem)),
    };
    for (const [flaw, token] of Object.entries(flawed))
      expect(await check(token), flaw).toMatchObject({ status: 401 });
  });
});

describe('claims', () => {
  const GROUPS = JSON.stringify({
    ops: 'admin',
    all: 'viewer',
    shop: { role: 'developer', streams: ['shop'] },
    pay: { role: 'developer', streams: ['pay'] },
  });
  const none = { status: 403, code: 'no_role' };
  const noStreams = { status: 403, code: 'no_streams' };
  const everywhere = (role: string) => ({ role, streams: undefined });

  it.each([
    ['no role', {}, {}, none],
    ['an unknown role', {}, { role: 'root' }, none],
    ['a group, with no mapping', {}, { groups: ['admin'] }, none],
    ['several roles', {}, { role: ['viewer', 'developer', 'x'] }, everywhere('developer')],
    ['a path', { ROLE_CLAIM: 'realm.roles' }, { realm: { roles: [role] }, role: 'admin' }, { role }],
    ['a URL', { ROLE_CLAIM: 'https://a.example/role' }, { 'https://a.example/role': role }, { role }],
    ["Cognito's id token", { GROUPS }, { 'cognito:groups': ['ops'], token_use: 'id' }, everywhere('admin')],
    [
      "Cognito's access token",
      { GROUPS },
      { aud: undefined, client_id: 'lakelet', 'cognito:groups': ['all'], username: 'ada' },
      { role, name: 'ada' },
    ],
    ['unmapped groups', { GROUPS }, { groups: ['admin', 'constructor'], role: 'admin' }, none],
    [
      'groups that add up',
      { GROUPS },
      { groups: ['all', 'shop', 'pay'] },
      { role: 'developer', streams: ['shop', 'pay'] },
    ],
    [
      'a group and a claim',
      { GROUPS },
      { groups: ['shop', 'pay'], streams: ['pay', 'x'] },
      { streams: ['pay'] },
    ],
    ['a group and a star', { GROUPS }, { groups: ['shop'], streams: '*' }, { streams: ['shop'] }],
    ['streams as text', {}, { role, streams: 'a, b c' }, { streams: ['a', 'b', 'c'] }],
    ['no streams', {}, { role, streams: '' }, { streams: [] }],
    ['malformed streams', {}, { role, streams: { a: true } }, noStreams],
    ['a named claim that is missing', { STREAMS_CLAIM: 'custom:streams' }, { role }, noStreams],
    ['a star', { STREAMS_CLAIM: 'custom:streams' }, { role, 'custom:streams': '*' }, everywhere(role)],
  ])('%s', async (_, variables, claims, expected) => {
    expect(await checker(variables)(issuer.token(claims))).toMatchObject(expected);
  });
});

describe('rotation', () => {
  it('finds a new key at its first token, and drops an old one when the cache lapses', async () => {
    const check = checker();
    const old = await issuer.token({ role });
    await check(old);
    issuer.signers = [signer, next];
    clock.time += accessLimits.minRereadMs;
    expect(await check(issuer.token({ role }, next))).toMatchObject({ role });
    expect(await check(issuer.token({ role }, next, { kid: undefined }))).toMatchObject({ role });
    issuer.signers = [next];
    clock.time += accessLimits.issuerCacheMs;
    expect(await check(old)).toMatchObject({ status: 401 });
  });

  it('takes either of two PEM keys, given on one line', async () => {
    const check = checker({ PUBLIC_KEY: (signer.pem + next.pem).replaceAll('\n', '\\n') });
    for (const by of [signer, next]) expect(await check(issuer.token({ role }, by))).toMatchObject({ role });
    expect(issuer.requests).toBe(0);
  });
});

describe('a failing issuer', () => {
  it.each([500, 404, 302, 'reset', 'html'] as const)(
    '%s is a 503, asked once, until it mends',
    async (fault) => {
      const check = checker();
      const token = await issuer.token({ role });
      issuer.fault = fault;
      for (let i = 0; i < 5; i++)
        expect(await check(token)).toMatchObject({ status: 503, code: 'unavailable' });
      expect(issuer.requests).toBe(1);
      issuer.fault = undefined;
      clock.time += accessLimits.minRereadMs;
      expect(await check(token)).toMatchObject({ role });
    },
  );

  it('leaves known keys working until the cache lapses', async () => {
    const check = checker();
    await check(issuer.token({ role }));
    issuer.fault = 500;
    clock.time += accessLimits.minRereadMs;
    expect(await check(issuer.token({ role }, next))).toMatchObject({ status: 503 });
    expect(await check(issuer.token({ role }))).toMatchObject({ role });
    clock.time += accessLimits.issuerCacheMs;
    expect(await check(issuer.token({ role }))).toMatchObject({ status: 503 });
  });

  it('is not believed when it goes by another name', async () => {
    issuer.discovery = { issuer: 'another' };
    expect(await checker()(issuer.token({ role }))).toMatchObject({ status: 503 });
  });
});

const weakPem = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({
  type: 'spki',
  format: 'pem',
});

it.each([
  ['no audience', { AUDIENCE: undefined }, 'need both'],
  ['no issuer', { ISSUER: undefined, PUBLIC_KEY: signer.pem }, 'need both'],
  ['an empty audience', { AUDIENCE: 'a,' }, 'LAKELET_JWT_AUDIENCE'],
  ['a plain issuer', { ISSUER: 'http://issuer.example' }, 'https'],
  ['a plain JWKS URL', { JWKS_URL: 'http://127.0.0.1.example/jwks' }, 'https'],
  ['two sources of keys', { JWKS_URL: 'https://issuer.example', PUBLIC_KEY: signer.pem }, 'not both'],
  ["a file's name", { PUBLIC_KEY: 'public.pem' }, 'as PEM text'],
  [
    'a private key',
    { PUBLIC_KEY: signer.privateKey.export({ type: 'pkcs8', format: 'pem' }) },
    'public keys',
  ],
  ['a weak key', { PUBLIC_KEY: weakPem }, '2,048'],
  ['groups that are no JSON', { GROUPS: 'ops=admin' }, 'LAKELET_JWT_GROUPS: expected JSON'],
  ['an unknown role', { GROUPS: '{"ops": "root"}' }, 'LAKELET_JWT_GROUPS.ops'],
  ['a misspelt limit', { GROUPS: '{"ops": {"role": "admin", "stream": ["a"]}}' }, 'LAKELET_JWT_GROUPS.ops'],
])('settings with %s are refused', (_, variables, message) => {
  expect(() => settingsOf(variables)).toThrow(message);
});
