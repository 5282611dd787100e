import axe from 'axe-core';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, inject } from 'vitest';
import { launchChromium, openTab, settled, type TabOptions } from './chromium.ts';

/** The server that all files share. Keep to streams, keys and dashboards of your own when you change something. */
export const demo: { url: string; key: string } = inject('demo');

/** A request to the demo server as its admin, which must succeed. */
export async function callDemo(method: string, path: string, body?: unknown, headers = {}) {
  const response = await fetch(demo.url + path, {
    method,
    headers: { authorization: `Bearer ${demo.key}`, 'content-type': 'application/json', ...headers },
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
  return text && JSON.parse(text);
}

/** Gives tests tabs. A console error fails its test, unless the test takes it out of `complaints`. */
export function useBrowser() {
  let browser: Browser;
  const tabs: Awaited<ReturnType<typeof openTab>>[] = [];
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async () => {
    const used = tabs.splice(0);
    const complaints = used.flatMap((tab) => tab.complaints);
    await Promise.all(used.map(({ page }) => page.context().close()));
    expect(complaints).toEqual([]);
  });
  afterAll(() => browser?.close());

  /** Opens a page of the demo server as its admin, unless the options name another server or key. */
  return async function open(
    path: string,
    { url = demo.url, ...options }: TabOptions & { url?: string } = {},
  ) {
    const tab = await openTab(browser, url, { key: url === demo.url ? demo.key : undefined, ...options });
    tabs.push(tab);
    await tab.page.goto(path);
    await settled(tab.page);
    return tab;
  };
}

/** No serious or critical finding by axe, as the page stands. Contrast is checked in both themes. */
export async function expectAccessible(page: Page) {
  await settled(page);
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  for (const [colorScheme, options] of [
    ['dark', { runOnly: ['color-contrast'] }],
    ['light', {}],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const settings = JSON.stringify({ ...options, resultTypes: ['violations'] });
    const violations: axe.Result[] = await page.evaluate(
      `axe.run(${settings}).then((all) => all.violations)`,
    );
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .map(({ id, nodes: [node] }) => `${id}: ${node.html.slice(0, 200)} ${node.failureSummary}`);
    expect(serious).toEqual([]);
  }
}
