import { beforeAll, expect, it } from 'vitest';
import { useScene } from './scene.ts';
import { at, keyValues, metricsRequest, ns, point, spanId, traceId } from './telemetry.ts';

const scene = useScene();
const PATH = '/api/v1/metrics';
const range = { start_time: at(0), end_time: at(180_000), step: '1m' };

const on = (host: string, seconds: number, asDouble: unknown, since?: number) =>
  point(seconds, { asDouble, since, attributes: { host } });
const sum = (aggregationTemporality: number, dataPoints) => ({
  isMonotonic: true,
  aggregationTemporality,
  dataPoints,
});
const exemplar = {
  timeUnixNano: ns(80_000),
  asDouble: 7.5,
  traceId: traceId(5),
  spanId: spanId(6),
  filteredAttributes: keyValues({ user: 'ann' }),
};

beforeAll(async () => {
  const metrics = [
    {
      name: 'memory.used',
      unit: 'By',
      description: 'In use',
      gauge: {
        dataPoints: [
          on('a', 0, 10),
          on('a', 20, 20),
          on('a', 30, 'NaN'),
          on('a', 40, 30),
          on('b', 10, 100),
          on('b', 130, 0),
        ],
      },
    },
    {
      name: 'requests',
      // Host a restarts twice, the second time with a total that does not fall. Host b begins inside the range.
      sum: sum(2, [
        on('a', -30, 100),
        on('a', 30, 160),
        on('a', 70, 190),
        on('a', 100, 30),
        on('a', 130, 60, 110),
        on('b', 150, 6, 140),
      ]),
    },
    {
      name: 'jobs',
      sum: sum(1, [on('a', -10, 99, -20), on('a', 10, 3, 0), on('a', 20, 3, 10), on('a', 130, 12, 120)]),
    },
    {
      name: 'latency',
      histogram: {
        aggregationTemporality: 2,
        dataPoints: [
          point(-10, { count: 10, sum: 10 }),
          point(30, { count: 14, sum: 18 }),
          point(90, { count: 16, sum: 28, exemplars: [exemplar] }),
          point(150, { count: 16, sum: 28, exemplars: [exemplar] }),
        ],
      },
    },
  ];
  await scene.send('metrics', metricsRequest(metrics));
  await scene.send(
    'metrics',
    metricsRequest([{ name: 'memory.used', gauge: { dataPoints: [on('c', 500, 1)] } }], 'web'),
  );
});

it('lists metrics with what describes them', async () => {
  const names = async (filters) => (await scene.get(PATH, filters)).metrics.map(({ name }) => name);
  expect(await names({})).toEqual(['jobs', 'latency', 'memory.used', 'requests']);
  expect(await names({ service: 'web' })).toEqual(['memory.used']);
  expect((await scene.get(PATH, { contains: 'MEM' })).metrics).toEqual([
    {
      name: 'memory.used',
      type: 'gauge',
      unit: 'By',
      description: 'In use',
      is_monotonic: false,
      services: ['shop', 'web'],
      point_count: 7,
    },
  ]);
  const { fields } = await scene.get(`${PATH}/values`, { metric: 'requests', field: 'host' });
  expect(fields[0].values.map(({ value }) => value)).toEqual(['a', 'b']);
});

it.each([
  ['memory.used', undefined, [60, null, 0]],
  ['memory.used', 'sum', [120, null, 0]],
  ['memory.used', 'min', [10, null, 0]],
  ['memory.used', 'max', [100, null, 0]],
  ['requests', 'increase', [60, 60, 66]],
  ['requests', undefined, [1, 60 / 70, 2.1]],
  ['jobs', undefined, [0.1, null, 0.2]],
  ['jobs', 'sum', [6, null, 12]],
  ['latency', undefined, [2, 5, null]],
  ['latency', 'increase', [4, 2, 0]],
  ['latency', 'sum', [8, 10, 0]],
])('%s by %s is %j', async (metric, aggregation, values) => {
  expect((await scene.get(`${PATH}/timeseries`, { ...range, metric, aggregation })).series).toEqual([
    { labels: {}, values },
  ]);
});

it('does not raise a rate for a step that is shorter than the time between points', async () => {
  const { series } = await scene.get(`${PATH}/timeseries`, {
    ...range,
    end_time: at(40_000),
    step: '10s',
    metric: 'requests',
  });
  expect(series[0].values).toEqual([null, null, null, 1]);
});

it('filters, groups, and keeps the highest lines', async () => {
  const grouped = { ...range, metric: 'memory.used', group_by: ['host', 'absent'] };
  expect(await scene.get(`${PATH}/timeseries`, { ...grouped, limit: 1 })).toMatchObject({
    series: [{ labels: { host: 'b', absent: null }, values: [100, null, 0] }],
    series_count: 2,
  });
  expect((await scene.get(`${PATH}/timeseries`, { ...grouped, q: '-host:b' })).series).toEqual([
    { labels: { host: 'a', absent: null }, values: [20, null, null] },
  ]);
});

it('links an exemplar to its trace, once', async () => {
  expect((await scene.get(`${PATH}/timeseries`, { ...range, metric: 'latency' })).exemplars).toEqual([
    { time: at(80_000), value: 7.5, trace_id: traceId(5), span_id: spanId(6), attributes: { user: 'ann' } },
  ]);
});

it('has no line for an unknown metric, and refuses what a metric has no answer to', async () => {
  expect(await scene.get(`${PATH}/timeseries`, { metric: 'absent' })).toMatchObject({
    metric: null,
    series: [],
  });
  const { json } = await scene.call(`${PATH}/timeseries`, { metric: 'memory.used', aggregation: 'rate' });
  expect(json.error.message).toContain('it is no counter');
});
