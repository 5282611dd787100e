import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { requestOf } from '../../functions/lambda/gateway-events.ts';
import { uiRoutes } from '../../functions/routes/ui.ts';
import { openAccess } from '../../shared/auth/authenticator.ts';
import { settled } from './chromium.ts';
import { demo, useBrowser } from './use-browser.ts';

const open = useBrowser();

const loadedBy = (page): Promise<string[]> =>
  page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)");

it('the first page needs under 300 KB of gzipped script, in few files, all from its own server', async () => {
  const { page } = await open('/');
  await page.getByRole('img', { name: 'Calls between services' }).waitFor();
  const urls = await loadedBy(page);
  expect(urls.filter((url) => !url.startsWith(`${demo.url}/`))).toEqual([]);

  const scripts = urls.filter((url) => url.endsWith('.js'));
  let bytes = 0;
  for (const url of scripts) bytes += gzipSync(await (await fetch(url)).arrayBuffer()).length;
  expect(bytes).toBeGreaterThan(50_000);
  expect(bytes).toBeLessThan(300_000);
  // Each is a call of a function, and a new account has room for about five at once.
  expect(scripts.length, scripts.join('\n')).toBeLessThanOrEqual(4);
});

it("works under a REST API's stage, whose address has no last slash", async () => {
  const ui = createRouter(uiRoutes({ folder: 'dist/web', isOpen: false }), openAccess);
  const gateway = createServer(async ({ url, headers }, response) => {
    const [, path = '', search = ''] = /^\/live(\/[^?]*)?(\?.*)?$/.exec(url) ?? [undefined, '/outside'];
    if (path.startsWith('/api/')) {
      const answer = await fetch(demo.url + path + search, {
        headers: { authorization: headers.authorization },
      });
      return response.writeHead(answer.status).end(await answer.text());
    }
    const event = { httpMethod: 'GET', resource: path || '/', requestContext: { path: `/live${path}` } };
    const answer = await ui(requestOf(event));
    return response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void gateway.close());
  const url = `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`;

  const { page } = await open('/live', { url, key: demo.key });
  await page.getByRole('table', { name: 'Services' }).waitFor();
  await page.getByRole('link', { name: 'Settings' }).click();
  await page.getByRole('link', { name: 'traces', exact: true }).click();
  await page.getByRole('link', { name: 'Storage' }).click();
  expect(page.url()).toBe(`${url}/live/settings/streams/traces/storage`);
  await settled(page);
  await page.reload();
  await page.getByRole('heading', { name: 'Retention' }).waitFor();
});
