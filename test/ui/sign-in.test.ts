import type { Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startServer, type TestServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { startSignInIssuer } from './sign-in-issuer.ts';
import { expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();
const adminKey = 'the-admin-key';
const wanted = '/settings/streams?from=15m&order=Rows';
let issuer: Awaited<ReturnType<typeof startSignInIssuer>>;
let server: TestServer;

beforeAll(async () => {
  issuer = await startSignInIssuer('ui');
  const jwt = { LAKELET_JWT_ISSUER: issuer.url, LAKELET_JWT_AUDIENCE: 'api', LAKELET_JWT_CLIENT_ID: 'ui' };
  server = await startServer({ env: { LAKELET_ADMIN_KEY: adminKey, ...jwt } });
  for (const stream of ['shop', 'payroll'])
    await server.post('/v1/logs', logsRequest(['a']), { 'x-p-stream': stream });
});
afterAll(async () => {
  issuer?.close();
  await server?.stop();
});

const newKey = async (role: string, fields = {}) =>
  (await server.post('/api/v1/keys', { name: `A ${role}`, role, ...fields })).json();
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const streamLink = (page: Page, name: string) => page.getByRole('link', { name, exact: true });

async function enter(page: Page, key: string) {
  await page.getByLabel('Key', { exact: true }).fill(key);
  await page.keyboard.press('Enter');
}

describe('with a key', () => {
  it('keeps the wanted page, and shows the next caller nothing of the last', async () => {
    const { page, complaints } = await open(wanted, { url: server.url });
    await expectAccessible(page);
    expect(complaints).toEqual([]);
    await enter(page, 'wröng ключ');
    await page.getByRole('alert').getByText('The key is not valid.').waitFor();
    await expect.poll(() => complaints).toEqual([expect.stringContaining('401')]);
    complaints.pop();

    await enter(page, ` ${adminKey} `);
    await streamLink(page, 'payroll').waitFor();
    expect(page.url()).toBe(server.url + wanted);
    await page.reload();
    await streamLink(page, 'payroll').waitFor();
    await button(page, 'Sign out').click();
    expect(await page.evaluate('sessionStorage.length + localStorage.length')).toBe(0);

    // While this answer is held back, only a cached one could show.
    const held = new Promise((resolve) => page.route('**/api/v1/streams', resolve));
    await enter(page, (await newKey('viewer', { streams: ['shop'] })).key);
    const route = await held;
    expect(await page.getByRole('main').innerText()).not.toContain('payroll');
    await route.continue();
    await streamLink(page, 'shop').waitFor();
    expect(await page.getByRole('link', { name: /SQL|Pipeline|payroll/ }).count()).toBe(0);
  });

  it('lends it to a new tab, and signs all tabs out together', async () => {
    const { page } = await open(wanted, { url: server.url });
    await enter(page, adminKey);
    await streamLink(page, 'shop').waitFor();
    const other = await page.context().newPage();
    await other.goto(wanted);
    await button(other, 'Sign out').click();
    await page.getByLabel('Key', { exact: true }).waitFor();
  });

  it.each([
    ['DELETE', 'It may have been revoked.'],
    ['PUT', 'Your key has expired.'],
  ])('leads back after a %s of the key: %s', async (method, reason) => {
    const { id, key } = await newKey('viewer');
    const { page, complaints } = await open(wanted, { url: server.url, key });
    await server.request(`/api/v1/keys/${id}`, { method, body: '{"expires_at": "now"}' });
    await streamLink(page, 'shop').click();
    await page.getByText(reason).waitFor();
    expect(complaints.splice(0)).toEqual([expect.stringContaining('401')]);
    await enter(page, adminKey);
    await page.getByRole('heading', { name: 'shop', level: 1 }).waitFor();
  });

  it('tells a key that can only send why it sees nothing', async () => {
    const { page } = await open('/', { url: server.url, key: (await newKey('ingest')).key });
    await page.getByText('may send telemetry and read none').waitFor();
    await button(page, 'Sign in as someone else').click();
    await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  });
});

describe('with OIDC', () => {
  beforeEach(() => {
    const claims = { role: 'developer', email: 'ada@example.com' };
    Object.assign(issuer, { claims, denial: undefined, renews: true, visits: [], grants: [] });
  });

  const leave = (page: Page) => button(page, 'Continue with single sign-on').click();
  const tokenIn = (page: Page) => page.evaluate('sessionStorage["lakelet.credential"]');

  async function signedIn() {
    const { page } = await open(wanted, { url: server.url });
    expect(await page.evaluate('performance.getEntries().map(({ name }) => name).join()')).not.toContain(
      'oidc',
    );
    await page.clock.install();
    await leave(page);
    await streamLink(page, 'shop').waitFor();
    return page;
  }

  it('comes back to the wanted page, renews the token, and asks again after signing out', async () => {
    const page = await signedIn();
    expect(page.url()).toBe(server.url + wanted);
    expect(await button(page, 'Sign out').getAttribute('title')).toBe(
      'Signed in as ada@example.com, developer',
    );

    const first = await tokenIn(page);
    await page.clock.fastForward('59:00');
    await expect.poll(() => tokenIn(page)).not.toBe(first);
    expect(issuer.grants).toEqual(['authorization_code', 'refresh_token']);
    await streamLink(page, 'shop').click();
    await page.getByRole('table', { name: 'Columns' }).waitFor();

    await button(page, 'Sign out').click();
    expect(await page.evaluate('sessionStorage.length')).toBe(0);
    await leave(page);
    await page.getByRole('table', { name: 'Columns' }).waitFor();
    expect(issuer.visits.map((asked) => asked.get('prompt'))).toEqual([null, 'login']);
  });

  it('ends a session that cannot be renewed, before any request is refused', async () => {
    issuer.renews = false;
    const page = await signedIn();
    await page.clock.fastForward('01:00:01');
    await page.getByText('Your session has expired.').waitFor();
    expect(page.url()).toBe(server.url + wanted);
  });

  it('says why it failed, and signs nobody in', async () => {
    const { page, complaints } = await open('/sign-in?code=a&state=b', { url: server.url });
    const alerted = (text: string | RegExp) => page.getByRole('alert').getByText(text).waitFor();
    await alerted('did not start in this tab');
    expect(page.url()).toBe(`${server.url}/sign-in`);

    issuer.denial = '<b>Not on the list</b>';
    await leave(page);
    await alerted('Single sign-on failed: <b>Not on the list</b>');

    Object.assign(issuer, { denial: undefined, claims: { role: 'admin', nonce: 'of another sign-in' } });
    await leave(page);
    await alerted('"nonce"');

    issuer.claims = {};
    await leave(page);
    await alerted(/role/);
    expect(complaints.splice(0)).toEqual([expect.stringContaining('403')]);
    expect(await page.evaluate('sessionStorage.length')).toBe(0);
  });
});
