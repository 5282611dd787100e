import { beforeAll, expect, it } from 'vitest';
import {
  at,
  logsRequest,
  metricsRequest,
  ns,
  point,
  shopSpans,
  spansRequest,
  traceId,
} from '../explore/telemetry.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const LARGE = 10_000;

beforeAll(async () => {
  const logs = [503, '503', 'timeout', 0.5].map((status) => ({
    body: '100% done',
    severityNumber: 17,
    attributes: { status },
  }));
  const exemplars = [{ timeUnixNano: ns(1), asDouble: 1, traceId: traceId(1) }];
  const dataPoints = [10, 40, 5].map((asDouble, n) =>
    point(n * 40, { asDouble, exemplars, attributes: { host: 'a' } }),
  );
  await lakelet.accept('logs', logsRequest(logs));
  await lakelet.accept('traces', spansRequest(shopSpans), 'traces');
  await lakelet.accept(
    'metrics',
    metricsRequest([{ name: 'hits', sum: { isMonotonic: true, aggregationTemporality: 2, dataPoints } }]),
    'metrics',
  );
  for (const half of [0, LARGE / 2]) {
    const spans = Array.from({ length: LARGE / 2 }, (_, n) => ({
      trace: 9,
      id: half + n + 1,
      name: 'SELECT '.repeat(50),
    }));
    await lakelet.accept('large', spansRequest(spans), 'traces');
  }
  await lakelet.drained();
  // Trino's first query can outlast a request, and only this route can be polled.
  await lakelet.query('SELECT * FROM logs ORDER BY p_time_ns LIMIT 1');
});

it.each([
  ['/logs?q=100%25 level>=warn -status:timeout&limit=2', 'logs'],
  ['/logs/values?field=status', 'fields'],
  ['/logs/histogram?group_by=status&limit=2', 'series'],
  ['/traces?service=cart&status=error&min_duration=1ms&sort=sample', 'traces'],
  ['/services/timeseries?service=db', 'series'],
  [`/services/dependencies?end_time=${at(1000)}`, 'dependencies'],
  ['/metrics/timeseries?metric=hits&group_by=host', 'series'],
])('%s is the same on both engines', async (path, list) => {
  const on = (engine: string) => lakelet.call('GET', `/api/v1${path}&engine=${engine}`);
  const expected = await on('duckdb');
  expect(expected[list]).not.toEqual([]);
  expect(await on('athena')).toEqual(expected);
});

it("a trace that is larger than Lambda's reply comes back whole", async () => {
  const text = await (await lakelet.request('/api/v1/traces/9/spans?stream=large')).text();
  expect(text.length).toBeGreaterThan(6 * 2 ** 20);
  expect(JSON.parse(text)).toHaveLength(LARGE);
});

it("Jaeger's paths reach the API", async () => {
  const response = await fetch(`${lakelet.apiUrl}/jaeger/api/services`, {
    headers: { 'x-api-key': lakelet.adminKey },
  });
  expect((await response.json()).data).toEqual(['cart', 'db', 'web']);
});
