import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { prometheusLimits } from '../../shared/limits.ts';
import { runs, seed } from '../otlp/seeds.ts';
import { useLake } from './lake.ts';
import {
  buckets,
  counter,
  DELTA,
  exponential,
  gauge,
  metric,
  NO_VALUE,
  otlp,
  point,
  T0,
} from './requests.ts';

const lake = useLake();
const delta = { aggregationTemporality: DELTA };

/** Few and close together, so that they repeat and fall on windows' edges. They cross a midnight. */
const seconds = fc
  .tuple(fc.integer({ min: 110, max: 130 }), fc.constantFrom(0, 0, 0.0004, 0.001, 7))
  .map(([halfMinutes, more]) => halfMinutes * 30 + more);
const count = fc.nat(5);
const orNoValue = (measured) => fc.oneof({ arbitrary: measured, weight: 6 }, fc.constant(NO_VALUE));
const numbers = orNoValue(fc.constantFrom(1, 2, 7, 0.1, 0.7, 1e17, 0, -0, Number.NaN));
const classic = orNoValue(
  fc
    .tuple(fc.constantFrom([1, 2], [1, 5]), fc.tuple(count, count, count), fc.constantFrom(0.1, 3, undefined))
    .map((fields) => buckets(...fields)),
);
const native = orNoValue(
  fc.tuple(fc.nat(2), count, fc.array(count, { maxLength: 3 })).map((fields) => exponential(...fields)),
);

function pointsOf(measured, toMetric) {
  return fc
    .tuple(seconds, measured, fc.constantFrom('a', 'b'), fc.constantFrom('x', 'y'))
    .map(([time, fields, host, zone]) => ({
      time,
      request: otlp([toMetric([point(time, fields, { host })])], { 'service.name': 's', zone }),
    }));
}

const records = fc.array(
  fc.oneof(
    pointsOf(numbers, (points) => gauge('g', points)),
    pointsOf(numbers, (points) => counter('d', points, delta)),
    pointsOf(classic, (points) => metric('histogram', 'h', points)),
    pointsOf(native, (points) => metric('exponentialHistogram', 'e', points, delta)),
  ),
  { minLength: 120, maxLength: 160 },
);

/** Between them they take every reduction. */
const queries = [
  ['{__name__=~".+"}', 120],
  ['max_over_time(g{host="a"}[1m])', 120],
  ['increase(d_total[2m])', 120],
  ['sum(rate(e[90s]))', 30],
] as const;

const answers = (api, end = 3960) =>
  Promise.all(queries.map(([query, step]) => api.range(query, 3240, end, step)));
const joined = (list) => ({ resourceMetrics: list.flatMap(({ request }) => request.resourceMetrics) });

/** At every step's time, from a query whose steps are too short and too odd for the engine to reduce anything. */
async function unreduced(api) {
  const all = await Promise.all(queries.map(([query]) => api.range(query, 3240, 3960, 3)));
  return all.map((result, index) => {
    const onStep = (samples) => samples?.filter(([time]) => (time - T0) % queries[index][1] === 0);
    return result
      .map(({ metric, values, histograms }) => ({
        metric,
        values: onStep(values),
        histograms: onStep(histograms),
      }))
      .filter(({ values, histograms }) => values?.length || histograms?.length);
  });
}

/** To twelve digits, since a reduced sum is added up in another order. */
const rounded = (results) =>
  JSON.parse(
    JSON.stringify(results).replace(/"(\d+\.?\d*)"/g, (_, digits) => `"${Number(digits).toPrecision(12)}"`),
  );

it('answers do not depend on files, their order, the cache, compaction or what the engine reduces', async () => {
  const { maxUncountedRows } = prometheusLimits;
  onTestFinished(() => void Object.assign(prometheusLimits, { maxUncountedRows }));
  let run = 0;
  await fc.assert(
    fc.asyncProperty(records, async (all) => {
      const [whole, split] = [lake.api(`whole${++run}`), lake.api(`split${run}`)];
      Object.assign(prometheusLimits, { maxUncountedRows: run % 2 === 0 ? maxUncountedRows : 0 });
      await whole.send(joined(all));
      const expected = await answers(whole);
      expect(expected.map((result) => result.length)).not.toContain(0);
      expect(rounded(await unreduced(whole))).toEqual(rounded(expected));

      // The early points, then some of the late ones, and then the rest, which fall among those already cached.
      const early = all.filter(({ time }) => time < 3500);
      const late = all.filter(({ time }) => time >= 3500).reverse();
      const isHeldBack = ({ time }, index) => time > 3650 && index % 2 === 0;
      await split.send(joined(early));
      await answers(split, 3600);
      await split.send(joined(late.filter((record, index) => !isHeldBack(record, index))));
      await answers(split);
      await split.send(joined(late.filter(isHeldBack)));
      expect(await answers(split)).toEqual(expected);

      expect(await lake.compact(`split${run}`)).toMatchObject({
        files_removed: expect.toSatisfy((files) => files > 1),
      });
      expect(await answers(split)).toEqual(expected);
    }),
    { seed, numRuns: runs(2), endOnFailure: true },
  );
});
