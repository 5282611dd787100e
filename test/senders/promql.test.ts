import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pMap from 'p-map';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { run } from '../aws/tools/processes.ts';
import { useServer } from '../protocols/use-server.ts';
import { corpusFolder } from '../support/otlp-corpus.ts';
import { differenceOf, remoteWrite, startPrometheus } from './promql-peer.ts';
import { demoSeries, END } from './promql-samples.ts';

const server = useServer();
let prometheus: Awaited<ReturnType<typeof startPrometheus>>;
let bases: string[];

beforeAll(async () => {
  prometheus = await startPrometheus();
  bases = [`${server.url}/prometheus`, prometheus.url];
  const series = demoSeries();
  await Promise.all(bases.map((base) => remoteWrite(base, series)));
  await server.drained();
});

afterAll(() => prometheus?.stop());

function askBoth(path: string, parameters) {
  const body = new URLSearchParams(parameters);
  return Promise.all(
    bases.map(async (base) => (await fetch(`${base}/api/v1/${path}`, { method: 'POST', body })).json()),
  );
}

/** Prometheus 3, which Lakelet follows, takes any text as a label's name. Debian's 2.42 refuses these. */
const knownDifferences = [
  'label_replace(demo_num_cpus, "~invalid", "", "src", "(.*)")',
  'label_join(demo_num_cpus, "~invalid", "-", "instance")',
];

it("the compliance suite's queries get Prometheus's answers", async () => {
  const cases = readFileSync(join(corpusFolder(), 'promql-compliance/queries.expanded.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  // No step is a multiple of 10 s, so no step of a subquery is at the very start of its range either.
  const range = { start: END - 597, end: END - 7, step: 10 };
  let withSamples = 0;
  const differences = await pMap(
    cases,
    async ({ query, shouldFail }) => {
      const [ours, theirs] = await askBoth('query_range', { query, ...range });
      expect(theirs.status, query).toBe(shouldFail ? 'error' : 'success');
      if (theirs.data?.result.length > 0) withSamples++;
      return { query, difference: differenceOf(ours, theirs) };
    },
    { concurrency: 4 },
  );
  const differing = differences.filter(({ difference }) => difference);
  console.log(`${cases.length - differing.length} of ${cases.length} agree; ${withSamples} have samples.`);
  expect(
    differing.map(({ query }) => query),
    JSON.stringify(differing, null, 1),
  ).toEqual(knownDifferences);
  expect(differing.length).toBeLessThan(cases.length * 0.02);
  expect(withSamples).toBeGreaterThan(cases.length * 0.8);
});

it.each([
  ['instant', 'demo_intermittent_metric or demo_num_cpus', `--time=${END - 100}`],
  ['instant', 'demo_disk_usage_bytes[20s]', `--time=${END}`],
  ['range', 'max by (type) (demo_memory_usage_bytes)', `--start=${END - 60}`, `--end=${END}`, '--step=15s'],
  ['series', '--match={le="+Inf"}', '--match=demo_num_cpus', `--start=${END - 60}`, `--end=${END}`],
  ['labels', '__name__', `--start=${END - 60}`, `--end=${END}`],
])('promtool query %s %s prints the same for both', async (command, ...args) => {
  const [ours, theirs] = await Promise.all(
    bases.map((base) => run('promtool', ['query', command, base, ...args])),
  );
  expect(theirs.split('\n').length).toBeGreaterThan(3);
  expect(ours.split('\n').sort()).toEqual(theirs.split('\n').sort());
});
