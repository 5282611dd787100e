import { expect, it } from 'vitest';
import {
  buckets,
  counter,
  DELTA,
  exponential,
  gauge,
  metric,
  NO_VALUE,
  nanos,
  otlp,
  point,
  spans,
  T0,
} from '../prometheus/requests.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it('PromQL gives the same answers on Athena as on DuckDB', async () => {
  const delta = { aggregationTemporality: DELTA };
  const exemplars = [{ asDouble: 2, timeUnixNano: nanos(5), traceId: 'ab'.repeat(16) }];
  const values = [0.1, Number.NaN, -0, Number.NEGATIVE_INFINITY, 1e-300, NO_VALUE];
  const metrics = [
    gauge(
      'g',
      values.map((value, index) => point(index * 120, value, { code: index % 2 ? 200n : '200' })),
    ),
    counter('d', [point(10, 1), point(10, 1), point(20, 2), point(30, 0.5), point(130, NO_VALUE)], delta),
    metric('histogram', 'h', [
      point(10, { ...buckets([0.5, 1e-7], [1, 2, 3]), exemplars }),
      point(130, NO_VALUE),
    ]),
    metric('exponentialHistogram', 'e', [point(10, exponential(-1, -2, [1, 2], 3))], delta),
  ];
  await Promise.all([
    lakelet.accept('metrics', otlp(metrics, { 'service.name': 'shop', 'host.name': 'a' }), 'metrics'),
    lakelet.accept(
      'traces',
      spans('shop', [
        { at: 1, took: 0 },
        { at: 2, took: 0.25 },
      ]),
      'traces',
    ),
  ]);
  await lakelet.drained();

  const range = { start: T0, end: T0 + 600, step: 120 };
  const requests = [
    ['query_range', { query: '{job="shop"}' }],
    ['query_range', { query: 'increase(d_total[2m]) or sum(increase(lakelet_span_duration_seconds[2m]))' }],
    ['query_exemplars', { query: 'h_bucket or lakelet_span_duration_seconds' }],
    ['label/code/values', { 'match[]': 'g{code="200"}' }],
    ['metadata', {}],
  ];
  // These routes cannot be polled, so Trino first opens both tables on one that can.
  await lakelet.query('SELECT max(value), max(duration_ns) FROM metrics CROSS JOIN traces');
  for (const [path, parameters] of requests) {
    const [athena, duckDb] = await Promise.all(
      ['athena', 'duckdb'].map((engine) => {
        const query = new URLSearchParams({ ...range, ...parameters, engine });
        return lakelet.call('GET', `/prometheus/api/v1/${path}?${query}`).catch((error) => error.message);
      }),
    );
    expect.soft(Object.keys(duckDb.data.result ?? duckDb.data).length, path).toBeGreaterThan(0);
    expect.soft(athena).toEqual(duckDb);
  }
});
