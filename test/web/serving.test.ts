import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { uiRoutes } from '../../functions/routes/ui.ts';
import { readAccessSettings } from '../../shared/auth/access-settings.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { signInOptions } from '../../shared/auth/sign-in-options.ts';
import { accessLimits } from '../../shared/limits.ts';
import { newSigner, startIssuer } from '../access/issuer.ts';

const folder = mkdtempSync(join(tmpdir(), 'lakelet-ui-'));
mkdirSync(join(folder, 'assets'));
writeFileSync(join(folder, 'index.html'), readFileSync('web/index.html'));
writeFileSync(join(folder, 'assets/app-1.js'), 'start();');
writeFileSync(join(folder, 'assets/font-1.woff2'), 'wOF2');
afterAll(() => rmSync(folder, { recursive: true }));

const monitor = { warn: vi.fn(), error: vi.fn(), count: vi.fn() };

/** Gets paths from a server that has a key, without showing it. */
function site(options = {}) {
  const routes = uiRoutes({ folder, isOpen: false, monitor, ...options });
  const router = createRouter(
    routes,
    adminKeyAccess(async () => 'key'),
    monitor,
  );
  return (path: string, fields = {}) => router({ method: 'GET', path, headers: {}, ...fields });
}

function filledIn({ body }, tag: string) {
  const [, text] = new RegExp(`<${tag}="([^"]*)" />`).exec(body);
  return text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
}

const signInOf = (page) => JSON.parse(filledIn(page, 'meta name="sign-in" content'));
const policyOf = ({ headers }) => headers['content-security-policy'].split('; ');

describe('the page', () => {
  it('is never cached, and has a strict policy with a new nonce each time', async () => {
    const get = site();
    const [page, next] = [await get('/'), await get('/')];
    const nonce = filledIn(page, 'meta name="style-nonce" content');
    expect(page.headers).toMatchObject({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    expect(policyOf(page)).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        "script-src 'self'",
        `style-src 'self' 'nonce-${nonce}'`,
        "connect-src 'self'",
        "frame-ancestors 'none'",
      ]),
    );
    expect(next.body).not.toContain(nonce);
    expect(page.body).not.toMatch(/__[A-Z_]+__/);
  });

  it.each([
    ['/', undefined, '/'],
    ['/sign-in', undefined, '/'],
    ['/logs/', undefined, '/'],
    ['/settings/streams/a%2Fb/storage', undefined, '/'],
    ['/', '/live', '/live/'],
    ['/', '/live/', '/live/'],
    ['/', '/team/otel', '/team/otel/'],
    ['/traces/ab12', '/live/traces/ab12', '/live/'],
    ['/traces', '/live/traces/', '/live/'],
    ['/', '/"><b>$&', '/%22%3E%3Cb%3E$&/'],
  ])('at %s, asked for as %s, has the base %s', async (path, outerPath, base) => {
    const href = filledIn(await site()(path, { outerPath }), 'base href');
    expect(new URL(href, `https://lake.example${outerPath ?? path}`).href).toBe(
      `https://lake.example${base}`,
    );
  });

  it('stands in for no other path', async () => {
    for (const path of ['/api/v1/typo', '/index.html', '/assets/a/b'])
      expect((await site()(path)).status).toBe(401);
  });

  it('says how to build it when it is missing', async () => {
    const answer = await site({ folder: join(folder, 'absent') })('/');
    expect(answer).toMatchObject({ status: 503, body: expect.stringContaining('npm run build') });
  });
});

describe('an asset', () => {
  const gzip = { headers: { 'accept-encoding': 'br, gzip' } };

  it('is cached for good, and gzipped when that is taken and helps', async () => {
    const get = site();
    const packed = await get('/assets/app-1.js', gzip);
    expect(packed.headers).toMatchObject({
      'content-type': 'text/javascript; charset=utf-8',
      'content-encoding': 'gzip',
      'cache-control': expect.stringContaining('immutable'),
      vary: 'Accept-Encoding',
    });
    expect(String(gunzipSync(packed.body))).toBe('start();');
    expect(String((await get('/assets/app-1.js')).body)).toBe('start();');
    expect(String((await get('/assets/font-1.woff2', gzip)).body)).toBe('wOF2');
  });

  it.each(['app-0.js', '..%2Findex.html', 'constructor'])('named %s is not found', async (name) => {
    const { status, headers } = await site()(`/assets/${name}`);
    expect([status, headers['cache-control']?.includes('immutable') ?? false]).toEqual([404, false]);
  });
});

describe('how to sign in', () => {
  const signer = newSigner();
  const endpoints = {
    authorization_endpoint: 'https://id.example/go',
    token_endpoint: 'https://id.example/a;b?p="1"',
  };

  async function issuerWith(discovery: object) {
    const issuer = Object.assign(await startIssuer(signer), { discovery });
    onTestFinished(issuer.close);
    const { jwt } = readAccessSettings({
      LAKELET_JWT_ISSUER: issuer.url,
      LAKELET_JWT_AUDIENCE: 'api',
      LAKELET_JWT_CLIENT_ID: 'ui',
    });
    return { issuer, jwt };
  }

  it.each([true, false])('tells whether the server is open: %s', async (isOpen) => {
    expect(signInOf(await site({ isOpen })('/'))).toEqual({ isOpen });
  });

  it("names the issuer's endpoints, lets the page call one, and asks the issuer once", async () => {
    const { issuer, jwt } = await issuerWith(endpoints);
    const get = site({ jwt });
    const [page] = await Promise.all([get('/'), get('/logs')]);
    expect(signInOf(page).oidc).toEqual({
      issuer: issuer.url,
      clientId: 'ui',
      scope: 'openid profile email',
      authorizationEndpoint: endpoints.authorization_endpoint,
      tokenEndpoint: endpoints.token_endpoint,
    });
    expect(policyOf(page)).toContain("connect-src 'self' https://id.example/a%3Bb");
    expect(issuer.requests).toBe(1);
  });

  it.each([
    { token_endpoint: 'http://id.example/token' },
    { authorization_endpoint: 'javascript:alert(1)' },
    { issuer: 'https://other.example' },
  ])('leaves keys alone to sign in with when the issuer says %j', async (wrong) => {
    const page = await site(await issuerWith({ ...endpoints, ...wrong }))('/');
    expect(signInOf(page).oidc).toBe('unavailable');
    expect(policyOf(page)).toContain("connect-src 'self'");
  });

  it('keeps the endpoints that it knew while the issuer is down', async () => {
    const { issuer, jwt } = await issuerWith(endpoints);
    let now = 0;
    const options = signInOptions({ isOpen: false, jwt, monitor }, { now: () => now });
    const known = await options();
    issuer.fault = 500;
    now += accessLimits.issuerCacheMs;
    expect([await options(), issuer.requests]).toEqual([known, 2]);
  });
});
