import { join } from 'node:path';
import { buildCli } from '../../scripts/build-cli.ts';
import { buildWeb } from '../../scripts/build-web.ts';
import { startServer } from '../support/server.ts';
import { launchChromium, openTab, settled } from '../ui/chromium.ts';
import { largeTrace } from '../ui/traces-data.ts';
import type { Benchmark } from './harness.ts';
import { times } from './report.ts';

const FRAMES = 300;
/** A quick turn of the wheel: 3,600 pixels a second, which brings new rows into every frame. */
const PIXELS_A_FRAME = 60;
const mostRatio = 1.25;

/** Scrolls the long lists in Chromium, beside lists a tenth as long or less. */
export const scrollingBenchmark: Benchmark = async ({ folder }) => {
  await Promise.all([buildCli(), buildWeb()]);
  const [server, browser] = await Promise.all([
    startServer({ dataDir: join(folder, 'ui') }),
    launchChromium(),
  ]);
  try {
    const { page } = await openTab(browser, server.url);
    const startMs = Date.now() - 600_000;
    const results = [];
    for (const [id, spans] of [
      ['a'.repeat(32), 1000],
      ['b'.repeat(32), 10_000],
    ] as const) {
      await server.post('/v1/traces', largeTrace(id, startMs, spans));
      await server.drained();
      await page.goto(`/traces/${id}`);
      results.push({ name: `A waterfall of ${spans} spans`, ...(await scroll(page, '[role=tree]')) });
    }
    for (const lines of [2000, 100_000]) {
      await server.post('/v1/logs', logsOf(lines, startMs), { 'x-p-stream': `logs_${lines}` });
      await server.drained();
      await page.goto(`/logs?stream=logs_${lines}&load=all`);
      await page.getByText(`${lines.toLocaleString('en-US')} logs loaded`).waitFor({ timeout: 120_000 });
      results.push({
        name: `A list of ${lines} logs`,
        ...(await scroll(page, '[role=listbox][aria-label=Logs]')),
      });
    }
    const ratio = Math.max(results[1].meanMs / results[0].meanMs, results[3].meanMs / results[2].meanMs);
    return {
      title: `Scrolling in headless Chromium ${browser.version()}, ${PIXELS_A_FRAME} pixels a frame`,
      table: [
        ['View', 'Frames a second', 'p95 frame, ms'],
        ...results.map(({ name, meanMs, p95Ms }) => [name, (1000 / meanMs).toFixed(0), p95Ms.toFixed(1)]),
      ],
      targets: [
        {
          description: `A long list's frames take at most ${mostRatio} times a short one's`,
          found: times(ratio),
          isMet: ratio <= mostRatio,
        },
      ],
    };
  } finally {
    await Promise.all([browser.close(), server.stop()]);
  }
};

function logsOf(count: number, startMs: number) {
  const logRecords = Array.from({ length: count }, (_, index) => ({
    timeUnixNano: `${startMs + index}000000`,
    severityText: index % 23 === 0 ? 'ERROR' : 'INFO',
    body: { stringValue: `Request ${index} was answered in ${index % 997} ms` },
  }));
  return { resourceLogs: [{ scopeLogs: [{ logRecords }] }] };
}

/** From a third of the way down. The script is text, since the TypeScript loader adds names that a page lacks. */
async function scroll(page, selector: string) {
  await settled(page);
  const frames: number[] = await page.evaluate(`(async () => {
    let list = document.querySelector('${selector}');
    while (!/auto|scroll/.test(getComputedStyle(list).overflowY)) list = list.parentElement;
    const start = (list.scrollTop = Math.round(list.scrollHeight / 3));
    const stamps = [];
    for (let frame = 0; frame <= ${FRAMES}; frame++) {
      stamps.push(await new Promise(requestAnimationFrame));
      list.scrollTop += ${PIXELS_A_FRAME};
    }
    if (list.scrollTop - start < ${PIXELS_A_FRAME * FRAMES * 0.8}) throw new Error('The list ended too soon.');
    return stamps.slice(1).map((stamp, index) => stamp - stamps[index]);
  })()`);
  const meanMs = frames.reduce((sum, ms) => sum + ms, 0) / FRAMES;
  return { meanMs, p95Ms: frames.sort((a, b) => a - b)[Math.floor(FRAMES * 0.95)] };
}
