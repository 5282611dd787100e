import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

/** Chromium from PATH, which can reach loopback and nothing else. */
export function launchChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
  if (!executablePath)
    throw new Error('Chromium is not on PATH. On Debian, test/senders/install.sh installs it.');
  return chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

export interface TabOptions {
  /** Signs in with it, as the sign-in page would. */
  key?: string;
  theme?: 'light' | 'dark';
  width?: number;
}

/** A tab with a profile of its own. `complaints` gathers console errors, exceptions and refusals by the policy. */
export async function openTab(
  browser: Browser,
  baseURL: string,
  { key, theme, width = 1440 }: TabOptions = {},
) {
  const context = await browser.newContext({
    baseURL,
    colorScheme: theme,
    viewport: { width, height: 900 },
    timezoneId: 'UTC',
    reducedMotion: 'reduce',
  });
  const page = await context.newPage();
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.stack ?? error.message));
  page.on('console', (message) => {
    if (message.type() === 'error') complaints.push(`${message.text()} ${message.location().url}`);
  });
  if (key) await page.addInitScript(`sessionStorage.setItem('lakelet.credential', ${JSON.stringify(key)})`);
  return { page, complaints };
}

/** Waits until the page has its heading, and nothing on it is loading. */
export async function settled(page) {
  const isStill = `!!document.querySelector('h1') && !document.querySelector('[aria-label=Loading], [aria-busy=true]')`;
  // Polled from outside, since the page's policy forbids the `eval` of `waitForFunction`.
  for (let quiet = 0, tries = 0; quiet < 3; tries++) {
    if (tries > 1200) throw new Error(`${page.url()} did not finish loading.`);
    quiet = (await page.evaluate(isStill)) ? quiet + 1 : 0;
    await page.waitForTimeout(50);
  }
}
