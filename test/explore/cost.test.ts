import { createHash } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { useScene } from './scene.ts';
import { at, logsRequest, metricsRequest, point, spansRequest } from './telemetry.ts';

const scene = useScene();
const DAY = 86_400_000;
const DAYS = [0, 1, 2];
const range = { start_time: at(0), end_time: at(3 * DAY) };

/** Keeps a file large enough to get aggregates. */
const noise = (n: number) => ({
  noise: createHash('shake128', { outputLength: 400 }).update(`${n}`).digest(),
});

/** A compacted file for each day in each stream. */
beforeAll(async () => {
  for (const half of [0, 1]) {
    const rows = DAYS.flatMap((day) =>
      Array.from({ length: 400 }, (_, n) => ({
        day,
        time: day * DAY + n,
        id: day * 1000 + half * 400 + n + 1,
      })),
    );
    const spans = rows.map(({ day, time, id }) => ({
      trace: day + 1,
      id,
      start: time,
      attributes: noise(id),
    }));
    const logs = rows.map(({ day, time, id }) => ({
      time,
      body: ['apple', 'pear', 'plum'][day],
      attributes: noise(id),
    }));
    const dataPoints = rows.map(({ time, id }) => point(time / 1000, { asDouble: 1, attributes: noise(id) }));
    await scene.send('traces', spansRequest(spans));
    await scene.send('logs', logsRequest(logs));
    await scene.send('metrics', metricsRequest([{ name: 'load', gauge: { dataPoints } }]));
  }
  for (const stream of ['traces', 'logs', 'metrics']) await scene.compact(stream);
});

it.each([
  ['/api/v1/services', range],
  ['/api/v1/services/timeseries', range],
  ['/api/v1/services/shop/operations', range],
  ['/api/v1/traces/histogram', range],
  ['/api/v1/traces/values', { ...range, field: 'operation', service: 'shop' }],
  ['/api/v1/logs/histogram', { ...range, q: '-level>=warn' }],
  ['/api/v1/logs/values', { field: 'level' }],
  ['/api/v1/metrics', {}],
  ['/jaeger/api/services', {}],
  ['/jaeger/api/operations', { service: 'shop' }],
])('%s is answered from aggregates', async (path, parameters) => {
  await scene.get(path, parameters);
  const { plan } = await scene.reads[0].explain();
  expect([scene.reads.length, plan.aggregates?.files]).toEqual([1, DAYS.length]);
});

it.each([
  ['/api/v1/traces/2', {}],
  ['/api/v1/traces/2/spans', {}],
  ['/api/v1/logs', { q: 'PEAR', service: 'shop' }],
])('%s %j opens one file, with no time range', async (path, parameters) => {
  await scene.get(path, parameters);
  expect([...new Set(scene.reads.map(({ answer }) => answer.filesScanned))]).toEqual([1]);
});
