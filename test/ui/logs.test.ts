import { readFile } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import type { Page } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { committed, sendLogs } from './logs-data.ts';
import { callDemo, expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();
const start = Date.now() - 30 * 60_000;
const markup = '<img src=x onerror=alert(1)> "quoted" (x OR';

const list = (page: Page) => page.getByRole('listbox', { name: 'Logs' });
const rows = (page: Page) => list(page).getByRole('option');
const details = (page: Page) => page.getByRole('complementary', { name: 'Log details' });
const button = (scope, name: string) => scope.getByRole('button', { name, exact: true });
const param = (page: Page, name: string) => new URL(page.url()).searchParams.get(name);
/** The last cell of each drawn row. */
const messages = async (page: Page) =>
  (await rows(page).allInnerTexts()).map((text) => text.split('\n').at(-1));

beforeAll(async () => {
  await sendLogs('shop_logs', 'web', [
    { ms: start, body: 'GET /cart' },
    { ms: start + 600_000, body: markup, level: 'WARN', attributes: { note: markup } },
  ]);
  await sendLogs('shop_logs', 'pay', [
    { ms: start + 1000, body: '=HYPERLINK("x")' },
    { ms: start + 2000, body: '{"card":"declined","id":12345678901234567890}', level: 'ERROR' },
    { ms: start + 3000, body: 'retrying' },
  ]);
  await callDemo('POST', '/api/v1/ingest', [{ user: { id: 7 }, action: 'first' }], {
    'x-p-stream': 'shop_events',
  });
  await committed('shop_logs', 5);
  await committed('shop_events', 1);
});

it('narrows by completion, facets, details and the histogram, and goes back', async () => {
  const { page } = await open('/logs?stream=shop_logs');
  const search = page.getByRole('combobox', { name: 'Search logs' });
  await page.keyboard.press('/');
  await page.keyboard.type('serv');
  await page.getByRole('option', { name: /^service text/ }).click();
  await page.getByRole('option', { name: 'pay 3' }).waitFor();
  await expectAccessible(page);
  for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
  await page.keyboard.type('DECLINED\n');
  await expect.poll(() => list(page).locator('mark').allInnerTexts()).toEqual(['declined']);
  expect(param(page, 'q')).toBe('service:pay DECLINED');

  await button(page, 'Clear the search').click();
  for (const name of ['warn', 'error']) await page.getByRole('checkbox', { name }).click();
  await expect.poll(() => rows(page).count()).toBe(2);
  expect(await search.inputValue()).toBe('level=(warn OR error)');

  await rows(page).first().click();
  await button(details(page), 'Show note as a column').click();
  await expect.poll(() => rows(page).first().getByText(markup).count()).toBe(2);
  expect(await page.locator('main img').count()).toBe(0);
  await expectAccessible(page);
  await button(details(page), 'Filter in note').click();
  await expect.poll(() => messages(page)).toEqual([markup]);
  await button(details(page), 'Filter out note').click();
  await expect.poll(() => messages(page)).toEqual([expect.stringContaining('declined')]);
  await page.goBack();
  await expect.poll(() => messages(page)).toEqual([markup]);

  await page.goto('/logs?stream=shop_logs');
  const chart = await page.getByRole('img', { name: 'Logs over time, by level' }).boundingBox();
  await page.mouse.move(chart.x + chart.width * 0.6, chart.y + 40);
  await page.mouse.down();
  await page.mouse.move(chart.x + chart.width * 0.9, chart.y + 40, { steps: 3 });
  await page.mouse.up();
  await expect.poll(() => messages(page)).toEqual([markup]);
  expect(Date.parse(param(page, 'from'))).toBeGreaterThan(start);
});

it('lets a viewer read a log by the keyboard, see around it, and export', async () => {
  const { key } = await callDemo('POST', '/api/v1/keys', { name: 'Reads logs', role: 'viewer' });
  const { page } = await open('/logs?stream=shop_logs&service=pay', { key });
  await list(page).focus();
  for (const name of ['Home', 'Enter', 'ArrowDown']) await page.keyboard.press(name);
  await details(page).getByText('"id": 12345678901234567890').waitFor();

  await button(page, 'Surrounding lines').click();
  const lines = page.getByRole('list', { name: 'Surrounding lines' }).getByRole('listitem');
  await expect.poll(() => lines.count()).toBe(3);
  await page.getByRole('radio', { name: 'Whole stream' }).click();
  await page.reload();
  await expect.poll(() => lines.count()).toBe(5);
  expect(await lines.nth(2).getAttribute('aria-current')).toBe('true');
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await expect.poll(() => param(page, 'around')).toBeNull();
  await page.keyboard.press('Escape');
  await details(page).waitFor({ state: 'detached' });

  async function exported(format: string) {
    await button(page, 'Export').click();
    await page.getByRole('radio', { name: format }).click();
    const [file] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
    return readFile(await file.path(), 'utf8');
  }
  const csv = parse(await exported('CSV'), { bom: true, columns: true });
  expect(csv).toHaveLength(3);
  expect(csv[2]).toMatchObject({ level: 'info', service: 'pay', message: `'=HYPERLINK("x")` });
  const { logs } = await callDemo('GET', '/api/v1/logs?stream=shop_logs&service=pay');
  expect(
    (await exported('JSON lines'))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(logs);
});

it('jumps from a log to its span', async () => {
  const { page } = await open('/logs?q=trace_id:*&service=checkout');
  await rows(page).first().click();
  const { log } = await callDemo('GET', `/api/v1/logs/context?before=0&after=0&id=${param(page, 'log')}`);
  await page.getByRole('link', { name: 'View trace' }).click();
  expect(new URL(page.url()).pathname).toBe(`/traces/${log.trace_id}`);
  expect([param(page, 'span'), Number(param(page, 'at'))]).toEqual([log.span_id, Date.parse(log.time)]);
});

it('tails a JSON stream, and misses nothing behind a gateway that buffers and fails', async () => {
  const { page, complaints } = await open('/logs?stream=shop_logs&q=nothing');
  await page.getByText('No logs match').waitFor();
  await button(page, 'Stream: shop_logs').click();
  await page.getByRole('button', { name: /^shop_events/ }).click();
  const send = (action: string) =>
    callDemo('POST', '/api/v1/ingest', [{ action }], { 'x-p-stream': 'shop_events' });
  const actions = async () => (await messages(page)).map((text) => /action=(\w+)/.exec(text)?.[1]);
  await button(page, 'Live').click();
  await page.getByRole('status').getByText('Live').waitFor();
  await send('second');
  await expect.poll(actions).toEqual(['second', 'first']);

  let isDown = false;
  await page.route('**/api/v1/tail?*', async (route) => {
    if (isDown) return route.fulfill({ status: 503 });
    const url = route.request().url().replace('follow=true', 'follow=false');
    return route.fulfill({ response: await route.fetch({ url }) });
  });
  await page.reload();
  await expect.poll(actions).toEqual(['second', 'first']);
  isDown = true;
  await page.getByText('Reconnecting').waitFor();
  await send('third');
  await committed('shop_events', 3);
  isDown = false;
  await expect.poll(actions).toEqual(['third', 'second', 'first']);
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  expect(complaints.splice(0).filter((text) => !text.includes('503'))).toEqual([]);
});

it('draws only a screenful of 100,000 logs, and reaches the last', async () => {
  const line = (number: number) => ({
    ms: start - number,
    body: `line ${number}${number % 7 === 0 ? ' and so on'.repeat(40) : ''}`,
  });
  for (let sent = 0; sent < 100_000; sent += 20_000)
    await sendLogs(
      'many_logs',
      'busy',
      Array.from({ length: 20_000 }, (_, index) => line(sent + index + 1)),
    );
  await committed('many_logs', 100_000);

  const { page } = await open('/logs?stream=many_logs');
  await page.getByText('200 logs loaded').waitFor();
  await list(page).press('End');
  await page.getByText('400 logs loaded').waitFor();
  await button(page, 'Load up to 100,000').click();
  await page.getByText('100,000 logs loaded. There are no more.').waitFor({ timeout: 100_000 });

  const rowOf = (number: number) => rows(page).filter({ hasText: new RegExp(`line ${number}$`) });
  async function expectInView(number: number) {
    const { y, height } = await rowOf(number).boundingBox();
    const top = await button(page, 'Time, newest first').boundingBox();
    const bottom = await page.getByText(/logs loaded|new logs/).boundingBox();
    expect(y).toBeGreaterThanOrEqual(top.y + top.height);
    expect(y + height).toBeLessThanOrEqual(bottom.y);
    expect(await rows(page).count()).toBeLessThan(60);
  }
  await list(page).press('End');
  await expectInView(100_000);
  await button(page, 'Wrap lines').click();
  await list(page).press('Home');
  await expectInView(1);
  await page.mouse.move(800, 600);
  await page.mouse.wheel(0, 5_000_000);
  await expectInView(100_000);

  // Neither taller rows that come into view above, nor a tail's new ones, move what is being read.
  const topOf = async (number: number) => (await rowOf(number).boundingBox()).y;
  const before = await topOf(99_980);
  await page.mouse.wheel(0, -400);
  await expect.poll(() => topOf(99_980)).toBe(before + 400);

  await button(page, 'Live').click();
  await rowOf(1).waitFor();
  await list(page).press('End');
  const held = await topOf(100);
  await sendLogs('many_logs', 'busy', [line(0), line(-1)]);
  await page.getByText('2 new logs').waitFor();
  expect(await topOf(100)).toBe(held);
  await button(page, 'Back to the newest').click();
  await expectInView(-1);
});
