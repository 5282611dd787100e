import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { typeOf } from '../../shared/promql/check.ts';
import { formatLabels } from '../../shared/promql/labels.ts';
import { parsePromql } from '../../shared/promql/parse.ts';
import { instantQuery, rangeQuery } from '../../shared/promql/query.ts';
import { formatValue, resultJson } from '../../shared/promql/result-json.ts';
import { signatures } from '../../shared/promql/signatures.ts';
import { memorySource } from './memory-source.ts';

/** A sample every ten seconds from time zero. Null is a gap, and `stale` a marker. */
function series(name: string, labels: object, samples: unknown[], more = {}) {
  const points = [...samples.entries()].filter(([, sample]) => sample !== null);
  const histograms = points.map(([, sample]) => (typeof sample === 'object' ? sample : undefined));
  return {
    labels: new Map([['__name__', name], ...Object.entries(labels)]),
    times: Float64Array.from(points, ([index]) => index * 10_000),
    values: Float64Array.from(points, ([, sample]) => (typeof sample === 'number' ? sample : 0)),
    stale: Uint8Array.from(points, ([, sample]) => Number(sample === 'stale')),
    histograms: histograms.some(Boolean) ? histograms : undefined,
    ...more,
  };
}

function histogram(schema: number, offset: number, counts: number[]) {
  const count = counts.reduce((sum, each) => sum + each, 0);
  const negative = { offset: 0, counts: [] };
  return {
    schema,
    count,
    sum: count,
    zeroCount: 0,
    zeroThreshold: 0,
    positive: { offset, counts },
    negative,
  };
}

const ramp = (slope: number) => Array.from({ length: 100 }, (_, index) => index * slope);
const source = memorySource([
  series('x_total', { job: 'a', pod: '1' }, ramp(1)),
  series('x_total', { job: 'a', pod: '2' }, ramp(2)),
  series('x_total', { job: 'b', pod: '3' }, ramp(5)),
  series('owner', { job: 'a', team: 't' }, Array(100).fill(1)),
  series('ended', {}, [1, 2, 'stale', null, 3]),
  series('restarted_total', {}, [0, 10, 20, 5, 15]),
  series('http.duration', { 'é.k': 'v\nw' }, [4]),
  series('delta', {}, [null, 6, 3, null, null, null, 9], { isDelta: true }),
  series('h', { pod: '1' }, [histogram(0, 1, [0, 0]), histogram(0, 1, [2, 2])]),
  series('h', { pod: '2' }, [histogram(1, 1, [1]), histogram(1, 1, [2, 1, 1, 1])]),
  // As an SDK sends single observations: at the finest scale, and very far apart in it.
  series('fine', {}, [histogram(20, -20 * 2 ** 20, [1]), histogram(20, 20 * 2 ** 20, [1])], {
    isDelta: true,
  }),
  ...[
    ['1', 1],
    ['2', 3],
    ['+Inf', 4],
  ].map(([le, slope]) => series('c_bucket', { le }, ramp(slope))),
]);

async function instant(query: string, seconds: number, from = source) {
  const result = await instantQuery(parsePromql(query), seconds * 1000, { source: from });
  if (!('series' in result)) return String(result.value);
  const rows = result.series.map(({ labels, values }) => {
    const rounded = [...values].map((value) => Number(value.toPrecision(10)));
    return `${formatLabels(labels).replaceAll('"', '').replace('__name__=', '')} ${rounded.join(' ')}`;
  });
  return rows.join('; ');
}

const X = 'x_total{pod="1"}';

const cases: [query: string, seconds: number, answer: string][] = [
  ['-2 ^ 2 + 2 ^ -1 * 4 - 2 ^ 3 ^ 0', 0, '-4'],
  ['0x1f + 0X1 + 010 + 1_000 + 2. + 1m', 0, '1102'],
  [`${X} + ${X} offset 50s * 2`, 100, '{job=a, pod=1} 20'],
  ['ended', 15, '{ended} 2'],
  ['ended', 35, ''],
  ['ended', 339.999, '{ended} 3'],
  ['ended', 340, ''],
  ['ended[40s]', 40, '{ended} 2 3'],
  ['{"http.duration", "é.k"=~"v.w"} * 1', 0, '{é.k=v\\nw} 4'],
  [`sum(${X} @ 100 offset -20s)`, 0, '{} 12'],
  [`sum(timestamp((${X} @ 15)))`, 500, '{} 10'],
  [`sum(timestamp(abs(${X} @ 15)))`, 500, '{} 500'],
  [`sum(sum_over_time(${X}[30s:15s]))`, 61, '{} 10'],
  [`sum(sum_over_time(${X}[30s:15s] offset 2s))`, 61, '{} 7'],
  [`sum(sum_over_time(sum_over_time(${X}[20s])[30s:10s] @ 100))`, 0, '{} 51'],
  [`sum(sum_over_time((${X} @ 20)[1m:10s]))`, 500, '{} 12'],
  ['max_over_time(vector(time())[2m:] offset 1m)', 250, '{} 180'],
  ['count_over_time(vector(1)[10s:1m])', 30, ''],
  [`sum(rate(${X}[2 * 30s]))`, 100, '{} 0.1'],
  ['increase(restarted_total[40s])', 40, '{} 33.33333333'],
  ['resets(restarted_total[1m]) + irate(restarted_total[1m])', 30, '{} 1.5'],
  ['increase(delta[30s])', 30, '{} 9'],
  ['rate(delta[30s])', 60, '{} 0.3'],
  ['irate(delta[1m])', 60, '{} 0.225'],
  ['sum without (pod) (x_total)', 10, '{job=a} 3; {job=b} 5'],
  ['quantile(0.75, x_total) + stdvar(x_total) * 9', 10, '{} 29.5'],
  ['topk(2, x_total * 1)', 10, '{job=b, pod=3} 5; {job=a, pod=2} 2'],
  ['count_values("v", floor(x_total / 4) / 1e7)', 10, '{v=0} 2; {v=0.0000001} 1'],
  ['x_total * on (job) group_left (team) owner > 1', 10, '{job=a, pod=2, team=t} 2'],
  ['sum(x_total unless on (job) owner or owner)', 10, '{} 6'],
  ['label_replace(owner * 1, "team", "$x-$0$$", "job", "(?P<x>a)")', 0, '{job=a, team=a-a$} 1'],
  ['absent(none{job="a", pod=~"1"})', 0, '{job=a} 1'],
  ['histogram_quantile(0.5, rate(c_bucket[1m]))', 100, '{} 1.5'],
  ['histogram_quantile(0.75, sum(rate(h[20s])))', 10, '{} 2.828427125'],
  ['histogram_count(sum(h) </ 2)', 10, '{} 5'],
  ['histogram_quantile(1, increase(fine[1m]))', 10, '{} 1048576'],
];

it.each(cases)('%s at %d s', async (query, seconds, answer) => {
  expect(await instant(query, seconds)).toBe(answer);
});

it('each step of a range query is the instant query at that time', async () => {
  const queries = cases.map(([query]) => query).filter((query) => typeOf(parsePromql(query)) === 'vector');
  const steps = fc.record({ start: fc.nat(400), step: fc.integer({ min: 1, max: 90 }) });
  const property = fc.asyncProperty(fc.constantFrom(...queries), steps, async (query, { start, step }) => {
    const expression = parsePromql(query);
    const range = { startMs: start * 1000, endMs: (start + 4 * step) * 1000, stepMs: step * 1000 };
    const samplesOf = (result) =>
      result.series.flatMap(({ labels, times, values }) =>
        [...times].map((time, at) => `${formatLabels(labels)} ${time} ${values[at]}`),
      );
    const instants = [];
    for (let time = range.startMs; time <= range.endMs; time += range.stepMs)
      instants.push(...samplesOf(await instantQuery(expression, time, { source })));
    expect(samplesOf(await rangeQuery(expression, range, { source })).sort()).toEqual(instants.sort());
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

it('start(), end(), step() and range() are those of the whole query, in a subquery too', async () => {
  const query = `${X} @ end() - min_over_time((${X} @ start())[step() + range():])`;
  const result = await rangeQuery(
    parsePromql(query),
    { startMs: 100_000, endMs: 170_000, stepMs: 30_000 },
    { source },
  );
  expect([...result.series[0].values]).toEqual([7, 7, 7]);
});

it('every function gives an answer', async () => {
  const examples = { scalar: '1', string: '"job"', vector: 'x_total', matrix: 'x_total[1m]' };
  for (const [name, { args }] of signatures) {
    const answer = await instant(`${name}(${args.map((type) => examples[type])})`, 100);
    expect([name, answer === '']).toEqual([name, /^(absent|histogram)/.test(name)]);
  }
});

it('spells results as the API does', async () => {
  const json = async (query) =>
    JSON.parse(resultJson(await instantQuery(parsePromql(query), 10_500, { source })));
  expect(await json('-1/0')).toEqual({ resultType: 'scalar', result: [10.5, '-Inf'] });
  expect((await json('ended[1m]')).result).toEqual([
    {
      metric: { __name__: 'ended' },
      values: [
        [0, '1'],
        [10, '2'],
      ],
    },
  ]);
  const buckets = [
    [0, '1', '2', '2'],
    [0, '2', '4', '2'],
  ];
  expect((await json('h{pod="1"}')).result[0].histogram).toEqual([10.5, { count: '4', sum: '4', buckets }]);
  const readsBack = (value, mayHaveExponent) => Object.is(Number(formatValue(value, mayHaveExponent)), value);
  fc.assert(fc.property(fc.double({ noDefaultInfinity: true }), fc.boolean(), readsBack), { seed: 6 });
});

describe('a query that cannot be answered', () => {
  it.each([
    ['sum(', 400, 'ends too soon'],
    ['a b', 400, 'character 3'],
    ['{a="b}', 400, 'Parse error'],
    ['x{a=~"\\d"}', 400, 'invalid escape'],
    ['x{a=~"(?=b)"}', 400, 'not valid RE2'],
    ['{a=~".*"}', 400, 'empty string'],
    ['rate(x)', 400, 'needs a range vector'],
    ['round(x, 1, 2)', 400, '1 or 2 argument'],
    ['1 > 2', 400, 'needs bool'],
    ['(x)[5m]', 400, 'only follow a selector'],
    ['sum(x) offset 1m', 400, 'only follow a selector'],
    ['x[1m / 0]', 400, 'out of range'],
    ['x[0]', 400, 'above 0'],
    ['holt_winters(x[5m], 1, 1)', 400, 'holt_winters() is not supported'],
    ['mad_over_time(x[5m])', 400, 'mad_over_time() is not supported'],
    ['limitk(1, x)', 400, 'limitk() is not supported'],
    ['rate(x[5m] smoothed)', 400, 'smoothed is not supported'],
    ['x + fill(0) y', 400, 'fill(0)'],
    [`${'('.repeat(5000)}1${')'.repeat(5000)}`, 400, ''],
    [Array(5000).fill('x').join('+'), 400, ''],
    ['x_total + on (job) owner', 422, 'group_left'],
    ['owner + on (job) group_left x_total', 422, 'Many-to-many'],
    ['label_replace(x_total, "a", "", "pod", "(")', 422, 'not valid RE2'],
    ['sum(label_replace(x_total, "pod", "", "", ""))', 422, 'after label_replace()'],
    ['sum(x_total * on (job) group_left (pod) owner)', 422, 'after group_left'],
    ['abs({__name__=~"ended|delta"})', 422, 'Two series of the result'],
    ['rate(sum(delta)[1m:10s])', 400, 'subquery of a delta metric'],
    ['count_over_time(x_total[1y:1ms])', 422, 'steps in a subquery'],
    [
      `${'label_join('.repeat(20)}owner${', "job", "", "job", "job")'.repeat(20)}`,
      422,
      'characters in a label',
    ],
  ])('is refused with its reason (%#)', async (query, status, message) => {
    await expect(instant(query, 10)).rejects.toMatchObject({
      status,
      message: expect.stringContaining(message),
    });
  });

  const many = (count: number, samples: number) => {
    const times = new Float64Array(samples).map((_, index) => index);
    const all = Array.from({ length: count }, (_, id) => ({
      labels: new Map([['id', `${id}`]]),
      times,
      values: times,
    }));
    return { select: async () => all };
  };

  it('is refused for its series or samples', async () => {
    await expect(instant('sum(x)', 1, many(100_001, 1))).rejects.toThrow('more than 100000 series');
    await expect(instant('sum(x)', 1, many(201, 100_000))).rejects.toThrow('more than 20000000 samples');
  });

  it('lets other work run, and stops when its signal aborts', async () => {
    const controller = new AbortController();
    const options = { source: many(1, 1_000_000), signal: controller.signal };
    const range = { startMs: 0, endMs: 10_000_000, stepMs: 1000 };
    const hoursOfWork = rangeQuery(parsePromql('quantile_over_time(0.5, x[1d])'), range, options);
    setTimeout(() => controller.abort(new Error('left')));
    await expect(hoursOfWork).rejects.toThrow('left');
  });
});
