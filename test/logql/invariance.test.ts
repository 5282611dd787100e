import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { isThorough } from '../support/thorough.ts';
import { useLoki } from './lake.ts';
import { at, T0 } from './scene.ts';

// Small pages, so that a few rows cross many of their edges.
vi.mock('../../shared/limits.ts', async (original) => ({
  ...(await original()),
  logqlLimits: { ...(await original()).logqlLimits, pageRows: 9, maxExaminedLines: 200 },
}));

const lake = useLoki();

const row = fc.record({
  // Many share a nanosecond, and many lie on the edge of a window.
  second: fc.constantFrom(0, 30, 60, 60, 60, 90, 120, 150),
  nanosecond: fc.constantFrom(0, 0, 0, 1),
  app: fc.constantFrom('a', 'b', 'a.b'),
  pod: fc.constantFrom('', 'p', 'q'),
  word: fc.constantFrom('timeout', 'Timeout', 'paſs', 'é%', 'ok'),
  n: fc.integer({ min: 0, max: 5 }),
});
const lineOf = ({ word, n }) => `${word} n=${n}`;
const streamsOf = (rows) =>
  rows.map((it) => ({
    stream: { app: it.app },
    values: [[at(it.second, it.nanosecond), lineOf(it), { pod: it.pod }]],
  }));

/** Each query, with what it means. */
const filters = [
  ['{app=~".+"}', () => true],
  ['{app=~"a|b"} != "ok"', ({ app, word }) => app !== 'a.b' && word !== 'ok'],
  ['{app=~"a.b"} | pod!="p"', ({ app, pod }) => app === 'a.b' && pod !== 'p'],
  ['{app!="b"} |~ "(?i)timeout|PASS"', ({ app, word }) => app !== 'b' && /^(t|p)/i.test(word)],
  [
    '{app=~".+"} | logfmt | n > 3 or pod="q" |= "t"',
    ({ n, pod, word }) => (n > 3 || pod === 'q') && word.includes('t'),
  ],
];

async function answersOf(loki, rows) {
  const answers = [];
  for (const [query, keeps] of filters) {
    const kept = rows.filter(keeps);
    expect((await loki.lines(query)).sort()).toEqual(kept.map(lineOf).sort());
    const times = kept.map(({ second, nanosecond }) => at(second, nanosecond)).sort();
    for (const direction of ['forward', 'backward']) {
      const result = await loki.result(query, { limit: 5, direction });
      const found = result.flatMap(({ values }) => values.map(([time]) => time)).sort();
      expect(found).toEqual(direction === 'forward' ? times.slice(0, 5) : times.slice(-5));
      answers.push(result);
    }
    const sums = [60, 120, 180].flatMap((end) => {
      const inside = kept.filter(
        (it) => it.second + it.nanosecond > end - 90 && it.second + it.nanosecond <= end,
      );
      return inside.length > 0 ? [[T0 + end, String(inside.reduce((sum, { n }) => sum + n, 0))]] : [];
    });
    const steps = { start: at(60), end: at(180), step: 60 };
    const [series] = await loki.result(`sum(sum_over_time(${query} | logfmt | unwrap n [90s]))`, steps);
    expect(series?.values ?? []).toEqual(sums);
    answers.push(await loki.result(`last_over_time(${query} | logfmt | unwrap n [20s]) by (app)`, steps));
    answers.push(await loki.result(`sum by (service_name) (rate(${query}[1m]))`, steps));
  }
  return answers;
}

it('answers are right, and the same however rows are split into files or compacted', async () => {
  let run = 0;
  const property = fc.asyncProperty(fc.array(row, { minLength: 20, maxLength: 40 }), async (rows) => {
    const [whole, split] = [lake.on(`whole${++run}`), lake.on(`split${run}`)];
    await whole.push(streamsOf(rows));
    for (const part of [2, 0, 1])
      await split.push(streamsOf(rows.filter((_, index) => index % 3 === part).reverse()));
    const expected = await answersOf(whole, rows);
    expect(await answersOf(split, rows)).toEqual(expected);
    await split.compact();
    expect(await answersOf(split, rows)).toEqual(expected);
  });
  await fc.assert(property, { seed: 6, numRuns: isThorough ? 20 : 1, endOnFailure: true });
}, 600_000);

it('counts in SQL, and refuses more lines than it may examine before it reads them', async () => {
  const loki = lake.on('many');
  await loki.push([
    { stream: { app: 'a' }, values: Array.from({ length: 300 }, (_, n) => [at(n + 1), `n=${n}`]) },
  ]);
  expect(await loki.values('sum(count_over_time({app="a"} |= "n=" [1h]))')).toEqual({ '': 300 });
  expect(lake.reads.at(-1).answer.rows).toHaveLength(1);
  lake.reads.length = 0;
  await expect(loki.values('sum(sum_over_time({app="a"} | logfmt | unwrap n [1h]))')).rejects.toThrow(
    'more than 200 lines',
  );
  expect(lake.reads).toHaveLength(2);
});

it('skips files by service and by the words of a line filter, and counts from aggregates', async () => {
  const loki = lake.on('pruned');
  // A small file gets no aggregates.
  const noise = () => randomBytes(200).toString('hex');
  const day = (days: number, app: string, word: string) => ({
    stream: { app },
    values: Array.from({ length: 1000 }, (_, n) => [at(days * 86_400 + 1, n), `${word} ${n} ${noise()}`]),
  });
  for (const days of [0, 0.25]) await loki.push([day(days, 'a', 'walrus'), day(days + 1, 'b', 'heron')]);
  await loki.compact();
  const range = { start: at(0), end: at(2 * 86_400), step: '1h' };
  for (const query of [
    '{service_name="a"}',
    '{app=~".+"} |= "walrus"',
    '{app=~".+"} |~ "(?i)WALRUS \\\\d"',
  ]) {
    await loki.lines(query, range);
    expect([query, lake.reads.at(-1).answer.filesScanned]).toEqual([query, 1]);
  }
  const bytesOf = async (selector: string) => {
    const result = await loki.result(`sum by (detected_level) (count_over_time(${selector}[1h]))`, range);
    expect(result[0].values.map(([, count]) => count)).toEqual(Array(4).fill('1000'));
    return lake.reads.at(-1).answer.bytesScanned;
  };
  expect(await bytesOf('{service_name=~".+"}')).toBeLessThan((await bytesOf('{app=~".+"}')) / 2);
});
