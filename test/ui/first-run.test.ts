import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../support/server.ts';
import { expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();

async function emptyServer(env = {}) {
  const server = await startServer({ env });
  onTestFinished(() => void server.stop());
  return server;
}

function spanAt(timeMs: number, service: string) {
  const times = { startTimeUnixNano: `${timeMs}000000`, endTimeUnixNano: `${timeMs + 5}000000` };
  const span = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), name: 'GET /', kind: 2, ...times };
  const attributes = [{ key: 'service.name', value: { stringValue: service } }];
  return { resourceSpans: [{ resource: { attributes }, scopeSpans: [{ spans: [span] }] }] };
}

const serviceRow = (page: Page, name: string) =>
  page.getByRole('table', { name: 'Services' }).getByRole('link', { name });

it('gives a keyed server lines that work with a key made on the way, and moves on to the logs', async () => {
  const key = 'the-admin-key';
  const { url } = await emptyServer({ LAKELET_ADMIN_KEY: key });
  const { page } = await open('/', { url, key });
  await expectAccessible(page);
  await page.getByRole('link', { name: 'Create a key' }).click();
  await page.getByLabel('Name').fill('collector');
  await page.keyboard.press('Enter');
  const LAKELET_KEY = await page.getByText(/^lakelet_\w{60,}$/).innerText();
  await page.goBack();

  await page.getByText('Waiting for data').waitFor();
  for (const sender of ['Collector', 'SDK', 'curl']) {
    await page.getByRole('radio', { name: sender }).check();
    const lines = await page.locator('pre').last().innerText();
    expect(lines).toContain(url);
    expect(lines).toContain('LAKELET_KEY');
    expect(await page.content()).not.toMatch(new RegExp(`${key}|${LAKELET_KEY}`));
  }
  const curl = await page.locator('pre').last().innerText();
  await promisify(execFile)('sh', ['-c', curl], { env: { PATH: process.env.PATH, LAKELET_KEY } });
  await page.waitForURL(`${url}/logs`);
  await page.getByText('Hello, Lakelet').first().waitFor();
});

it('needs no sign-in on an open server, and finds spans wherever and whenever they are', async () => {
  const server = await emptyServer();
  const { page } = await open('/', { url: server.url });
  await page.getByText('Waiting for data').waitFor();
  expect(await page.getByRole('main').innerText()).not.toContain('LAKELET_KEY');

  await server.post('/v1/traces', spanAt(Date.parse('2024-03-01T10:20:30Z'), 'ledger'), {
    'x-p-stream': 'archive',
  });
  await serviceRow(page, 'ledger').waitFor();
  const params = Object.fromEntries(new URL(page.url()).searchParams);
  expect(params).toEqual({
    stream: 'archive',
    from: '2024-03-01T10:16:00.000Z',
    to: '2024-03-01T10:21:00.000Z',
  });

  await page.goto('/services?stream=archive');
  await page.getByRole('heading', { name: 'No spans in this time range' }).waitFor();
  await page.getByText('1 span, the newest from Mar 1, 2024 10:20').waitFor();
  await expectAccessible(page);
  await page.getByRole('link', { name: 'Show archive' }).click();
  await serviceRow(page, 'ledger').waitFor();

  await page.goto('/');
  await page.getByRole('heading', { name: 'No spans in the stream traces' }).waitFor();
  await server.post('/v1/traces', spanAt(Date.now(), 'cart'));
  await serviceRow(page, 'cart').waitFor();
});
