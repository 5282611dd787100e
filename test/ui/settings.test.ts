import { readdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { adminKey, useServer } from '../access/callers.ts';
import { logsRequest } from '../support/server-logs.ts';
import { expectAccessible, useBrowser } from './use-browser.ts';

// Not the shared demo, since these tests damage a table.
const server = useServer();
const openAs = useBrowser();
const open = (path: string, key = adminKey) => openAs(path, { url: server.url, key });
const hostile = '<img src=x onerror=alert(1)>';

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true });
const field = (page: Page, name: string) => page.getByRole('dialog').getByLabel(name, { exact: true });
const stored = async (path: string) => (await server.admin('GET', `/api/v1/${path}`)).json;

/** Opens a setting's dialog, lets `fill` change it, saves it, and waits until the setting shows the outcome. */
async function change(page: Page, name: string, fill: () => Promise<unknown>, outcome: string) {
  await button(page, `Change: ${name}`).click();
  await fill();
  await button(page, 'Save').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByRole('region', { name, exact: true }).getByText(outcome).waitFor();
}

it('creates a stream, shows what it holds, changes its storage, compacts it and deletes it', async () => {
  const { page, complaints } = await open('/settings');
  await button(page, 'New stream').click();
  await field(page, 'Name').fill('заказы');
  await field(page, 'Time field').fill('at');
  await field(page, 'Partition by').fill('страна');
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'заказы', level: 1 }).waitFor();

  const route = `logstream/${encodeURIComponent('заказы')}`;
  const at = new Date(Date.now() - 10 * 86_400_000).toISOString();
  for (const count of [1, 2]) {
    await server.admin('POST', `/api/v1/${route}`, { at, страна: 'fi', [hostile]: count });
    await server.drained();
  }
  await page.reload();
  await page.getByLabel('Find a column').fill('onerror');
  await expect.poll(() => page.getByRole('row').count()).toBe(2);
  expect(await page.getByRole('cell').allInnerTexts()).toEqual([expect.any(String), 'bigint', hostile]);

  await link(page, 'Partitions').click();
  await page.getByRole('row', { name: new RegExp(`${at.slice(0, 10)} 2 .* 2$`) }).waitFor();
  await button(page, 'Compact now').click();
  await page.getByText(/Compacted 2 files .* into 1 file/).waitFor();
  await page.getByRole('row', { name: new RegExp(`${at.slice(0, 10)} 2 .* 1$`) }).waitFor();
  await expectAccessible(page);
  await change(page, 'Custom partitions', () => field(page, 'Partition by').clear(), 'None');

  await link(page, 'Storage').click();
  const warnedOfLoss = async () => {
    await field(page, 'Days to keep').fill('3');
    await page.getByText('This deletes at least 2 rows').waitFor();
    await field(page, 'Days to keep').fill('400');
  };
  await change(page, 'Retention', warnedOfLoss, 'kept for 400 days');
  await change(
    page,
    'Tiering',
    () => page.getByLabel('Storage class').selectOption('Standard-IA'),
    'after 30 days',
  );
  await change(page, 'Retries', () => page.getByRole('checkbox').uncheck(), 'Repeats are stored');
  const refusedFirst = async () => {
    await field(page, 'Budget').fill('lots');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').getByText('expected a size').waitFor();
    expect(complaints.splice(0)).toEqual([expect.stringContaining('400')]);
    await field(page, 'Budget').fill('2 GB');
  };
  await change(page, 'Hot tier', refusedFirst, 'Up to 2 GB, with 0 B in use');
  await change(page, 'Hot tier', () => field(page, 'Budget').clear(), 'No budget');
  expect(await stored(`${route}/settings`)).toEqual({
    dropRetries: false,
    retentionDays: 400,
    tiering: { afterDays: 30, storageClass: 'STANDARD_IA' },
  });

  await button(page, 'Delete').click();
  await page.keyboard.type('orders\n');
  await page.getByText("That is not the stream's name.").waitFor();
  await field(page, 'Type its name to confirm').fill('заказы');
  await page.keyboard.press('Enter');
  await link(page, 'lakelet_audit').waitFor();
  expect(await link(page, 'заказы').count()).toBe(0);
});

it('sets each policy without touching the others', async () => {
  await server.admin('PUT', '/api/v1/logstream/spans');
  const { page } = await open('/settings/streams/spans/policies');
  const pii = async () => {
    await page.getByLabel('E-mail addresses').selectOption('Hash');
    await button(page, 'Add a field').click();
    await field(page, 'Name').fill(hostile);
    await field(page, 'Action').selectOption('Redact');
    await expectAccessible(page);
  };
  await change(page, 'Personal data', pii, `the field ${hostile}`);
  const sampling = async () => {
    await button(page, 'Add a rule').click();
    await field(page, 'Service').fill('probe');
    await field(page, 'Percent to keep').fill('0.7');
  };
  await change(page, 'Sampling', sampling, 'where the service is probe');
  await change(page, 'Tail sampling', () => field(page, 'Percent to keep').fill('10'), 'Keep 10%');
  expect(await stored('logstream/spans/policies')).toEqual({
    pii: { default_action: 'mask', types: { email: 'hash' }, fields: { [hostile]: 'redact' }, patterns: [] },
    sampling: { default_rate: 1, rules: [{ service: 'probe', rate: 0.007 }], hash_trace_ids: false },
    tail_sampling: { rate: 0.1, wait_minutes: 30, window_minutes: 1440 },
  });

  for (const name of ['Personal data', 'Sampling', 'Tail sampling'])
    await change(page, name, () => page.getByRole('radio', { name: 'Off' }).check(), 'Off');
  expect(await stored('logstream/spans/policies')).toEqual({});
});

it('shows a new key once, changes it and revokes it', async () => {
  const { page } = await open('/settings/keys');
  await button(page, 'New key').click();
  await field(page, 'Name').fill(hostile);
  await page.getByRole('combobox', { name: 'Role' }).selectOption('developer');
  await field(page, 'Streams').fill('a, b');
  await page.getByRole('combobox', { name: 'Expires' }).selectOption('In 30 days');
  await button(page, 'Create').click();
  const key = await page.getByText(/^lakelet_\w{60,}$/).innerText();
  const me = () => server.as(key)('GET', '/api/v1/me');
  const made = (await me()).json;
  expect(made).toMatchObject({
    name: hostile,
    role: 'developer',
    streams: ['a', 'b'],
    expires_at: expect.any(String),
  });
  await button(page, 'Done').click();
  await expectAccessible(page);
  expect(await page.content()).not.toContain(key);

  await button(page, `Change ${hostile}`).click();
  await field(page, 'Name').fill('reports');
  await field(page, 'Requests a minute').fill('600');
  await page.keyboard.press('Enter');
  await button(page, 'Revoke reports').click();
  expect((await me()).json).toEqual({ ...made, name: 'reports', requests_per_minute: 600 });
  await button(page, 'Revoke').click();
  await page.getByText('There are no API keys yet').waitFor();
  expect((await me()).status).toBe(401);
});

it('shows a damaged stream and its dead letter, and redrives that', async () => {
  const write = async (body: string) => {
    await server.post('/v1/logs', logsRequest([body]), { 'x-p-stream': 'fragile' });
    await server.drained();
  };
  await write('first');
  const files = await readdir(server.dataDir, { recursive: true });
  const commits = files.filter((path) => /fragile.*_delta_log.\d+\.json$/.test(path));
  const damage = join(
    server.dataDir,
    dirname(commits[0]),
    `${String(commits.length).padStart(20, '0')}.json`,
  );
  await writeFile(damage, 'not a commit');
  await write('second');

  const { page } = await open('/settings');
  await link(page, 'fragile Damaged').waitFor();
  await expectAccessible(page);
  await link(page, 'Pipeline').click();
  await page.getByText('Needs attention').waitFor();
  await expectAccessible(page);
  await rm(damage);
  await button(page, 'Redrive').click();
  await page.getByText('Queued 1 batch again.').waitFor();
  await page.getByText('Healthy').waitFor();
  await server.waitForRows('fragile', 2);
});

it('follows a queued compaction and shows a cache, as only a deployment has them', async () => {
  await server.post('/v1/logs', logsRequest(['a']), { 'x-p-stream': 'queued' });
  await server.drained();
  const { page } = await open('/settings/streams/queued');
  const states = [{ status: 'running' }, { status: 'failed', error: { message: 'S3 is down.' } }];
  await page.route('**/compact', (route) =>
    route.fulfill({ status: 202, json: { id: 'a', status: 'queued' } }),
  );
  await page.route('**/jobs/a', (route) => route.fulfill({ json: { id: 'a', ...states.shift() } }));
  await button(page, 'Compact now').click();
  await page.getByText('Compacting.').waitFor();
  await page.getByText('Compaction failed. S3 is down.').waitFor();

  const counts = {
    size_bytes: 4e9,
    used_bytes: 1e9,
    files: 9,
    hits: 3,
    misses: 1,
    bytes_fetched: 2e9,
    evictions: 5,
  };
  await page.route('**/api/v1/hottier', (route) => route.fulfill({ json: counts }));
  await page.goto('/settings/pipeline');
  await page.getByRole('region', { name: 'Hot tier' }).getByText('75%').waitFor();
});

it('offers a viewer no change, and an admin of some streams neither keys nor the pipeline', async () => {
  await server.admin('PUT', '/api/v1/logstream/shared');
  const { page } = await open('/settings', (await server.newKey('viewer')).key);
  const buttons = () => page.getByRole('button', { name: /^(New |Change|Delete|Compact)/ }).count();
  expect(await buttons()).toBe(0);
  await link(page, 'shared').click();
  for (const [tab, setting] of [
    ['Partitions', 'Time field'],
    ['Storage', 'Retention'],
    ['Policies', 'Personal data'],
  ]) {
    await link(page, tab).click();
    await page.getByRole('heading', { name: setting }).waitFor();
    expect(await buttons()).toBe(0);
  }

  const limited = await open(
    '/settings/pipeline',
    (await server.newKey('admin', { streams: ['shared'] })).key,
  );
  await limited.page.getByText('Only an admin of every stream').waitFor();
  await link(limited.page, 'Roles').click();
  await limited.page.getByText('Yours is admin, on shared').waitFor();
  expect(await button(limited.page, 'New key').count()).toBe(0);
});
