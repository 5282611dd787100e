import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { corpusFolder } from '../support/otlp-corpus.ts';
import { runScript } from './promqltest-runner.ts';

const folder = join(corpusFolder(), 'promqltest');

/**
 * These get the right numbers, but want a warning that Prometheus gives only because of how it reads histograms
 * for `histogram_count`: that some of those being added had just been reset.
 */
const lackWarning = [1857, 1862, 1867, 1872, 1880, 1885, 1947, 1951, 1955].map(
  (line) => `native_histograms.test:${line}: No warn`,
);

it("Prometheus's own engine tests pass, but for experimental syntax and one warning", async () => {
  const counts: Record<string, number> = {};
  const failures = [];
  let cases = 0;
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.test'))) {
    const script = readFileSync(join(folder, name), 'utf8');
    cases += script.match(/^\s*eval/gm)?.length ?? 0;
    for (const { line, isNative, skipped, failure } of await runScript(script)) {
      const kind = `${failure ? 'failed' : 'passed'}, ${isNative ? 'native histograms' : 'floats'}`;
      const outcome = skipped ? `skipped, ${skipped}` : kind;
      counts[outcome] = (counts[outcome] ?? 0) + 1;
      if (failure) failures.push(`${name}:${line}: ${failure}`);
    }
  }
  console.table(counts);
  expect(failures).toEqual(lackWarning);
  expect(Object.values(counts).reduce((sum, count) => sum + count, 0)).toBe(cases);
  expect(counts['passed, floats']).toBeGreaterThan(800);
});

it.each([
  ['a wrong value', 'eval instant at 1m x\n x 3'],
  ['wrong labels', 'eval instant at 1m x\n y 2'],
  ['a missing step', 'eval range from 0 to 1m step 1m x\n x _ 2'],
  ['an error that does not come', 'eval instant at 1m x\n expect fail'],
  ['a warning that does not come', 'eval instant at 1m x\n expect warn\n x 2'],
])('the runner notices %s', async (_, command) => {
  const [{ failure }] = await runScript(`load 1m\n x 1 2\n${command}`);
  expect(failure).toEqual(expect.any(String));
});
