// `npm run screenshots -- URL FOLDER PATH...`: pictures of a running server's pages, to look at.
// `--themes light,dark` and `--widths 1440,800` are the defaults. LAKELET_KEY signs in.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { launchChromium, openTab, settled } from './chromium.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    themes: { type: 'string', default: 'light,dark' },
    widths: { type: 'string', default: '1440,800' },
  },
});
const [url, folder, ...paths] = positionals;
const browser = await launchChromium();
try {
  const { page, complaints } = await openTab(browser, url, { key: process.env.LAKELET_KEY });
  for (const [index, path] of paths.entries()) {
    await page.goto(path);
    for (const theme of values.themes.split(',')) {
      for (const width of values.widths.split(',').map(Number)) {
        await page.emulateMedia({ colorScheme: theme });
        await page.setViewportSize({ width, height: 900 });
        await settled(page);
        const file = join(
          folder,
          `${index}${path.split('?')[0].replace(/\W+/g, '-').slice(0, 24)}-${theme}-${width}.png`,
        );
        await page.screenshot({ path: file });
        console.log(file);
      }
    }
    for (const complaint of complaints.splice(0)) console.error(`${path}: ${complaint}`);
  }
} finally {
  await browser.close();
}
