import { beforeAll, expect, it } from 'vitest';
import { eventually } from '../support/server.ts';
import { settled } from './chromium.ts';
import { checkout, hostile, largeTrace, otlpTrace, spanIdOf } from './traces-data.ts';
import { callDemo, expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();
const [good, bad, large, long] = ['a', 'b', 'c', 'd'].map((digit) => digit.repeat(32));
const startMs = Date.now() - 20 * 60_000;
const streams = 'stream=checkouts&log_stream=checkout-logs';
const DAY_MS = 86_400_000;

const paramOf = (page, name) => new URL(page.url()).searchParams.get(name);
const cursorOf = (page) =>
  page
    .getByRole('tree')
    .evaluate((tree) => document.getElementById(tree.getAttribute('aria-activedescendant')).textContent);

beforeAll(async () => {
  const send = (signal, stream, body) => callDemo('POST', `/v1/${signal}`, body, { 'x-p-stream': stream });
  const logRecords = [
    [4, 'ERROR', `the issuer said no ${hostile}`],
    [1, 'INFO', 'checkout began'],
  ].map(([id, severityText, stringValue]) => ({
    timeUnixNano: `${startMs + 600_100}000000`,
    traceId: bad,
    spanId: spanIdOf(id),
    severityText,
    body: { stringValue },
  }));
  const lateSpans = [
    { id: 1, service: 'shop', name: 'order', at: 0, ms: 5 },
    { id: 2, parent: 1, service: 'shop', name: 'ship days later', at: 3 * DAY_MS, ms: 5 },
  ];
  await Promise.all([
    send('traces', 'checkouts', checkout(good, startMs)),
    send('traces', 'checkouts', checkout(bad, startMs + 600_000, good)),
    send('traces', 'checkouts', otlpTrace(long, startMs - 5 * DAY_MS, lateSpans)),
    send('traces', 'imports', largeTrace(large, startMs)),
    send('logs', 'checkout-logs', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] }),
  ]);
  for (const [signal, stream, count] of [
    ['traces', 'checkouts', 3],
    ['traces', 'imports', 1],
    ['logs', 'checkout-logs', 2],
  ])
    await eventually(
      async () => (await callDemo('GET', `/api/v1/${signal}?stream=${stream}`))[signal].length === count,
      stream,
    );
});

it('opens a failed trace where the failure began, and leads on from there', async () => {
  const { page } = await open(`/traces/${bad}?${streams}`, { width: 800 });
  const details = page.getByRole('complementary', { name: 'Span details' });
  expect(await page.getByRole('treeitem', { selected: true }).textContent()).toContain('authorize');
  const line = details.getByRole('button', { name: /the issuer said no <img/ });
  for (const part of [details.getByText(`DeclinedError: card declined ${hostile}`), line])
    expect((await part.boundingBox()).y).toBeLessThan(860);
  expect(await details.textContent()).toContain('at authorize (bank.js:12:5)');
  expect(await details.textContent()).not.toContain('checkout began');
  for (const flaw of ['with a missing parent', 'in a cycle', 'moved for clock skew'])
    expect(await page.getByText(`1 span ${flaw}`).count()).toBe(1);
  await line.click();
  expect(await line.getAttribute('aria-expanded')).toBe('true');
  expect(await page.locator('main img, a[href^="javascript"]').count()).toBe(0);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'Logs 2' }).click();
  await page.getByRole('region', { name: 'Logs of the trace' }).getByText('checkout began').waitFor();
  await page.goBack();
  await details.getByRole('link', { name: 'Links 1' }).click();
  await details.getByRole('link', { name: `Trace ${good}` }).click();
  await details.getByText('visa').hover();
  await details.getByRole('button', { name: 'Filter in card.network' }).click();
  await page.getByRole('heading', { name: '1 trace' }).waitFor();
  expect(paramOf(page, 'q')).toContain('visa');
});

it('renders only a screenful of 10,000 spans, and reaches any of them', async () => {
  const { page } = await open(`/traces/${large}?stream=imports`);
  const tree = page.getByRole('tree');
  const rows = page.getByRole('treeitem');
  const expectScreenful = async () => {
    expect(await rows.count()).toBeLessThan(50);
    expect(await page.locator('*').count()).toBeLessThan(1500);
  };
  await expectScreenful();
  await tree.hover();
  await page.mouse.wheel(0, 300_000);
  await page.getByRole('treeitem', { name: /the last span/, level: 2001 }).waitFor();
  await expectScreenful();

  const press = async (...keys) => {
    for (const key of keys) await tree.press(key);
    return cursorOf(page);
  };
  expect(await press('End')).toContain('the last span');
  expect(await press('Home', 'ArrowDown', 'ArrowLeft')).toContain('+3');
  expect(await press('ArrowRight', 'ArrowRight', 'Enter')).toContain('fetch');
  expect(paramOf(page, 'span')).toBe(spanIdOf(3));

  await page.getByRole('button', { name: 'Collapse all' }).click();
  await page.getByRole('searchbox', { name: 'Find in this trace' }).fill('item=item-5001');
  await page.keyboard.press('Enter');
  await page.getByText('1 of 1 match').waitFor();
  const found = await page.getByRole('treeitem', { selected: true, level: 3 }).boundingBox();
  expect(found.y > 0 && found.y < 900).toBe(true);

  const minimap = await page.getByRole('img', { name: /^Minimap/ }).boundingBox();
  await drag(page, minimap, [0.25, 0.5], [0.5, 0.5]);
  await page.getByRole('img', { name: /^Minimap, showing (5|4\.9\d|5\.0\d) s to (10|9\.9\d) s/ }).waitFor();
  await page.goBack();
  await page.getByRole('img', { name: 'Minimap, showing 0 to 20 s' }).waitFor();
});

it('shows a trace whole when the time in its link is days from some spans', async () => {
  const { page, complaints } = await open(`/traces/${long}?${streams}&at=${startMs - 5 * DAY_MS}`);
  await page.getByRole('treeitem', { name: /ship days later/ }).waitFor();
  await page.goto(`/traces/${long}?${streams}&at=1000`);
  await page.getByRole('treeitem', { name: /ship days later/ }).waitFor();
  await page.goto(`/traces/${'e'.repeat(32)}`);
  await page.getByText('This trace was not found').waitFor();
  expect(complaints.splice(0)).toEqual([expect.stringContaining('404'), expect.stringContaining('404')]);
});

it('searches, narrows by the plot, and compares two traces', async () => {
  const period = [startMs - 300_000, startMs + 900_000].map((ms) => new Date(ms).toISOString());
  const { page } = await open(`/traces?${streams}&service=bank&from=${period[0]}&to=${period[1]}`);
  const heading = (name) => page.getByRole('heading', { name }).waitFor();
  const plot = async () => {
    await settled(page);
    return page.locator('.u-over').boundingBox();
  };
  await heading('2 traces');
  await expectAccessible(page);

  // The scale runs from 70 ms / 1.5 to 1,030 ms * 1.5.
  const box = await plot();
  await page.mouse.move(box.x + box.width / 4, box.y + box.height * 0.884);
  await page.getByText('70 ms · 4 spans').waitFor();
  await page.mouse.down();
  await page.mouse.up();
  await page.getByRole('treeitem', { name: /read the cache/ }).waitFor();
  await page.goBack();
  await drag(page, await plot(), [0.6, 0.02], [0.9, 0.5]);
  await heading('1 trace');
  expect(Number.parseFloat(await page.getByLabel('Shortest duration').inputValue())).toBeGreaterThan(70);
  expect(Date.parse(paramOf(page, 'from'))).toBeGreaterThan(startMs);
  await page.getByRole('radio', { name: 'OK' }).click();
  await page.getByText('No trace matches').waitFor();
  await page.goBack();
  await page.goBack();

  for (const id of [good, bad]) await page.getByRole('checkbox', { name: `Compare ${id}` }).click();
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByRole('treeitem', { name: /read the cache.*only in A/ }).waitFor();
  expect(await page.getByRole('list', { name: 'Totals' }).textContent()).toContain(
    '3 in both1 only in A3 only in B',
  );
  await page.getByRole('treeitem', { name: /authorize.*Failed in B.*\+760 ms/ }).click();
  await page.getByRole('row', { name: 'card.network visa amex' }).waitFor();
  await expectAccessible(page);
});

it("pages through the demo's traces, and opens one by its traceparent", async () => {
  const { page } = await open('/traces?from=15m');
  await page.getByRole('button', { name: 'Show 50 more' }).click();
  await page.getByRole('heading', { name: 'The 100 newest traces' }).waitFor();
  const labels = await page
    .getByRole('checkbox', { name: /^Compare / })
    .evaluateAll((boxes) => boxes.map((box) => box.ariaLabel.slice(-32)));
  expect(new Set(labels).size).toBe(100);
  await page.getByLabel('Open a trace by id').fill(`00-${labels[99]}-00f067aa0ba902b7-01`);
  await page.keyboard.press('Enter');
  await page.getByRole('tree', { name: 'Spans' }).waitFor();
  expect(page.url()).toContain(`/traces/${labels[99]}`);
});

/** From one point of a box to another, each as shares of its width and height. */
async function drag(page, box, from, to) {
  const moveTo = ([x, y]) => page.mouse.move(box.x + box.width * x, box.y + box.height * y, { steps: 3 });
  await moveTo(from);
  await page.mouse.down();
  await moveTo(to);
  await page.mouse.up();
}
