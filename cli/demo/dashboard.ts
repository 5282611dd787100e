import { z } from 'zod';
import type { dashboardContentSchema, queryContentSchema } from '../../shared/saved/saved-schemas.ts';
import type { ApiClient } from '../api-client.ts';

type Query = z.input<typeof queryContentSchema>;

const requests = 'lakelet_spans_total{service_name="storefront", span_kind="server"}';

const failuresByRelease: Query = {
  name: 'Charges by release and method',
  description: 'Which release of the payment service fails, and for whom',
  language: 'sql',
  query: `SELECT "service.version" AS release,
       "shop.payment.method" AS method,
       count(*) AS charges,
       count_if(status_code = 'error') AS failed
FROM traces
WHERE service_name = 'payment' AND span_kind = 'server'
GROUP BY 1, 2
ORDER BY failed DESC, charges DESC`,
};

const slowOperations: Query = {
  name: 'Slowest operations',
  description: 'The 95th percentile of each endpoint',
  language: 'sql',
  display: 'bars',
  unit: 'milliseconds',
  query: `SELECT service_name, operation_name, approx_percentile(duration_ns, 0.95) / 1e6 AS p95
FROM traces
WHERE span_kind = 'server'
GROUP BY 1, 2
ORDER BY p95 DESC
LIMIT 10`,
};

const failedSpans: Query = {
  name: 'Failed spans over time',
  description: 'For each service',
  language: 'sql',
  display: 'bars',
  query: `SELECT date_bin(INTERVAL :step SECOND, p_timestamp) AS time, service_name, count(*) AS failed
FROM traces
WHERE status_code = 'error'
GROUP BY 1, 2
ORDER BY 1`,
};

const latency: Query = {
  name: 'Latency by service, p95',
  language: 'promql',
  display: 'line',
  unit: 'seconds',
  query:
    'histogram_quantile(0.95, sum by (service_name) (rate(lakelet_span_duration_seconds{span_kind="server"}[5m])))',
};

function panel(id: string, width: number, height: number, { name, description: _, ...view }: Query): object {
  return { id, title: name, width, height, ...view };
}

function figure(id: string, name: string, unit: Query['unit'], query: string): object {
  return panel(id, 3, 2, { name, language: 'promql', display: 'stat', unit, query });
}

const dashboard: Omit<z.input<typeof dashboardContentSchema>, 'panels'> & { panels: object[] } = {
  name: 'Shop',
  description: 'Sales, and the health of the services behind them',
  panels: [
    figure('requests', 'Requests', 'per_second', `sum(rate(${requests}[$__range]))`),
    figure('orders', 'Orders', 'none', 'round(sum(increase(shop_orders_total[$__range])))'),
    figure('revenue', 'Revenue', 'dollars', 'sum(increase(shop_revenue_USD_total[$__range]))'),
    panel('failed-share', 3, 2, {
      name: 'Failed charges',
      language: 'sql',
      display: 'stat',
      unit: 'ratio',
      query: `SELECT avg(if(status_code = 'error', 1.0, 0.0)) AS failed
FROM traces
WHERE service_name = 'payment' AND span_kind = 'server'`,
    }),
    panel('methods', 6, 4, {
      name: 'Orders a minute, by payment method',
      language: 'promql',
      display: 'area',
      query: 'sum by (shop_payment_method) (rate(shop_orders_total[5m])) * 60',
    }),
    panel('latency', 6, 4, latency),
    panel('levels', 6, 4, {
      name: 'Warnings and errors',
      language: 'logql',
      display: 'bars',
      query:
        'sum by (detected_level) (count_over_time({service_name=~".+"} | detected_level=~"warn|error" [$__interval]))',
    }),
    panel('releases', 6, 4, failuresByRelease),
    panel('slowest', 4, 5, slowOperations),
    panel('errors', 8, 5, {
      name: 'Latest errors',
      language: 'logql',
      query: '{service_name=~".+"} | detected_level="error"',
    }),
  ],
};

/** Saves a dashboard and a few queries about the shop, but for those whose names an earlier demo has taken. */
export async function saveDemoDashboard(client: ApiClient, signal: AbortSignal): Promise<void> {
  const listSchema = z.record(z.string(), z.array(z.object({ name: z.string() })));
  for (const [path, items] of [
    ['/api/v1/dashboards', [dashboard]],
    ['/api/v1/saved-queries', [failuresByRelease, slowOperations, failedSpans, latency]],
  ] as const) {
    const saved = Object.values(await client.json('GET', path, listSchema, { signal })).flat();
    for (const json of items.filter((item) => !saved.some(({ name }) => name === item.name)))
      await client.json('POST', path, z.unknown(), { json, signal });
  }
}
