import { expect, it } from 'vitest';
import { settled } from './chromium.ts';
import { callDemo, expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();

it('leads from the overview to the failing service, a failed trace and its log line, in three clicks', async () => {
  const { page } = await open('/');
  await page.getByRole('img', { name: 'Calls between services' }).waitFor();
  await expectAccessible(page);
  const failing = page.getByRole('table', { name: 'Services' }).getByRole('link', { name: /Failing/ });
  expect(await failing.allInnerTexts()).toContainEqual(expect.stringContaining('payment'));

  await failing.filter({ hasText: 'payment' }).click();
  await page.getByRole('heading', { name: 'payment', level: 1 }).waitFor();
  await expectAccessible(page);

  // A rare timeout fails a charge too, and takes over a second.
  const quickFailures = page
    .getByRole('table', { name: 'Latest failures' })
    .getByRole('row', { name: /\d ms/ });
  await quickFailures.first().getByRole('link').click();
  const logs = page.getByRole('region', { name: 'Logs of the span' });
  await logs.getByRole('button', { name: /POST \/charges failed: KeyError/ }).click();
  await logs.getByText('/app/payment/gateway.py').waitFor();
});

it('keeps the time range and the order in the URL, so that links and Back reproduce them', async () => {
  const { page } = await open('/services');
  const names = () => page.getByRole('table', { name: 'Services' }).getByRole('link').allInnerTexts();
  await page.getByRole('button', { name: 'Last hour' }).press('Enter');
  await page.getByRole('button', { name: 'Last 15 minutes' }).press('Enter');
  await page.getByRole('button', { name: 'Service', exact: true }).click();
  expect(new URL(page.url()).search).toBe('?from=15m&order=Service');
  await page.reload();
  await settled(page);
  expect((await names())[0]).toMatch(/^cart/);

  const chart = await page.getByRole('img', { name: 'Errors over time' }).boundingBox();
  await page.mouse.move(chart.x + chart.width * 0.4, chart.y + 50);
  await page.mouse.down();
  await page.mouse.move(chart.x + chart.width * 0.7, chart.y + 50, { steps: 3 });
  await page.mouse.up();
  const { from, to } = Object.fromEntries(new URL(page.url()).searchParams);
  expect((Date.parse(to) - Date.parse(from)) / 60_000).toSatisfy((minutes) => minutes > 3 && minutes < 8);
  const logs = await page
    .getByRole('navigation', { name: 'Main' })
    .getByRole('link', { name: 'Logs' })
    .getAttribute('href');
  expect(logs).toBe(`/logs?${new URLSearchParams({ from, to })}`);

  await page.goBack();
  await page.getByRole('button', { name: 'Last 15 minutes' }).waitFor();
});

it("shows a service's name as text, and finds its page whatever the name holds", async () => {
  const name = '<img src=x onerror=alert(1)> 100%25 a/b?c#d';
  const now = `${Date.now() - 5000}000000`;
  const span = {
    traceId: 'ab'.repeat(16),
    spanId: 'cd'.repeat(8),
    name,
    startTimeUnixNano: now,
    endTimeUnixNano: now,
  };
  const resource = { attributes: [{ key: 'service.name', value: { stringValue: name } }] };
  await callDemo(
    'POST',
    '/v1/traces',
    { resourceSpans: [{ resource, scopeSpans: [{ spans: [span] }] }] },
    { 'x-p-stream': 'overview' },
  );
  await expect
    .poll(async () => (await callDemo('GET', '/api/v1/services?stream=overview')).services.length)
    .toBe(1);

  const { page } = await open('/services?stream=overview');
  await page.getByRole('link', { name }).click();
  await page.reload();
  await page.getByRole('heading', { name, level: 1 }).waitFor();
  await page.getByRole('table', { name: 'Operations' }).getByText(name).waitFor();
});

it('says why it could not load, and tries again when asked', async () => {
  const { page, complaints } = await open('/settings');
  const error = { code: 'query_timeout', message: 'The query was stopped.' };
  await page.route('**/api/v1/services?*', (route) => route.fulfill({ status: 400, json: { error } }), {
    times: 1,
  });
  await page.getByRole('link', { name: 'Overview', exact: true }).click();
  await page.getByRole('alert').getByText(error.message).waitFor();
  expect(complaints.splice(0)).toEqual([expect.stringContaining('400')]);
  await page.getByRole('button', { name: 'Try again' }).click();
  await page.getByRole('table', { name: 'Services' }).waitFor();
});

it.each([
  ['/logs?q=level>=wran', 'wran'],
  ['/traces?q=status:eror', 'eror'],
])('points out the typo in %s', async (path, typo) => {
  const { page } = await open(path);
  await page.getByRole('status').getByText(typo).waitFor();
});

it('says that a range is not valid, and goes from the search box to the list with one key', async () => {
  const { page } = await open('/logs?from=junk');
  await page.getByText("The link's time range is not valid").waitFor();
  for (const key of ['/', 'Escape', 'Escape', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await expect.poll(() => page.url()).toContain('log=');
});
