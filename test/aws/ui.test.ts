import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { useDeployment } from './use-deployment.ts';

describe.each(['http', 'rest'] as const)('behind the %s API', (variant) => {
  const lakelet = useDeployment(variant);

  async function pageAt(path: string) {
    const response = await fetch(lakelet.apiUrl + path, { headers: { accept: 'text/html' } });
    const html = await response.text();
    expect(response.status, html).toBe(200);
    expect(response.headers.get('content-security-policy')).toContain("script-src 'self'");
    return { html, base: new URL(/<base href="([^"]*)"/.exec(html)[1], response.url) };
  }

  it('every page finds the root, and says that it needs a key', async () => {
    for (const path of ['', '/', '/sign-in', '/settings/streams/logs']) {
      const { html, base } = await pageAt(path);
      expect(base.href).toBe(`${lakelet.apiUrl}/`);
      expect(html.replaceAll('&#34;', '"')).toContain('{"isOpen":false}');
    }
  });

  it('its script, style and fonts arrive whole, with no key and no call to AWS', async () => {
    const { html, base } = await pageAt('');
    const names = [...html.matchAll(/"\.\/assets\/([^"]+)"/g)].map(([, name]) => name);
    const style = await readFile(`dist/web/assets/${names.find((name) => name.endsWith('.css'))}`, 'utf8');
    names.push(...style.match(/[\w-]+\.woff2/g));
    expect(names).toContainEqual(expect.stringMatching(/\.js$/));
    for (const name of names) {
      const bytes = await (await fetch(new URL(`assets/${name}`, base))).arrayBuffer();
      expect((await readFile(`dist/web/assets/${name}`)).equals(Buffer.from(bytes)), name).toBe(true);
    }
    expect(lakelet.account.calls).toEqual([]);
  });
});
