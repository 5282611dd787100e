import type { Expectation } from './route-table.ts';

const reads = (status: number, query = ''): Expectation => [
  'read',
  status,
  (stream) => ({ query: `stream=${stream}&${query}` }),
];

/** The streams there hold no spans or metrics, so these go to their default streams. `test/explore/` tries others. */
const readsDefault = (status: number, query = ''): Expectation => [
  'read',
  status,
  () => ({ query, values: { trace_id: 'abc', service: 'shop' } }),
];

export const restTable: Record<string, Expectation> = {
  'GET /api/v1/openapi.json': ['caller', 200],

  'GET /api/v1/logs': reads(200),
  'GET /api/v1/logs/context': reads(200, 'id=1-0123456789abcdef'),
  'GET /api/v1/logs/fields': reads(200),
  'GET /api/v1/logs/histogram': reads(200),
  'GET /api/v1/logs/values': reads(200, 'field=level'),

  'GET /api/v1/traces': readsDefault(200),
  'GET /api/v1/traces/fields': readsDefault(200),
  'GET /api/v1/traces/histogram': readsDefault(200),
  'GET /api/v1/traces/values': readsDefault(200, 'field=service'),
  'GET /api/v1/traces/{trace_id}': readsDefault(404),
  'GET /api/v1/traces/{trace_id}/spans': readsDefault(404),

  'GET /api/v1/services': readsDefault(200),
  'GET /api/v1/services/dependencies': readsDefault(200),
  'GET /api/v1/services/timeseries': readsDefault(200),
  'GET /api/v1/services/{service}/operations': readsDefault(200),

  'GET /api/v1/metrics': readsDefault(200),
  'GET /api/v1/metrics/fields': readsDefault(200),
  'GET /api/v1/metrics/timeseries': readsDefault(200, 'metric=up'),
  'GET /api/v1/metrics/values': readsDefault(200, 'field=service'),

  'GET /jaeger/api/dependencies': readsDefault(200),
  'GET /jaeger/api/operations': readsDefault(200, 'service=shop'),
  'GET /jaeger/api/services': readsDefault(200),
  'GET /jaeger/api/services/{service}/operations': readsDefault(200),
  'GET /jaeger/api/traces': readsDefault(200),
  'GET /jaeger/api/traces/{trace_id}': readsDefault(404),
  'GET /jaeger/api/v3/operations': readsDefault(200, 'service=shop'),
  'GET /jaeger/api/v3/services': readsDefault(200),
  'GET /jaeger/api/v3/trace-summaries': readsDefault(200),
  'GET /jaeger/api/v3/traces': readsDefault(200),
  'GET /jaeger/api/v3/traces/{trace_id}': readsDefault(404),
};
