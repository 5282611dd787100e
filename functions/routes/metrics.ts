import { searchOf } from '../../shared/explore/filters.ts';
import { rangeOf } from '../../shared/explore/periods.ts';
import type { SourceServices } from '../../shared/explore/source.ts';
import { listMetrics, pointSearchOf } from '../../shared/metrics/list-metrics.ts';
import {
  type MetricList,
  metricSeriesQuerySchema,
  metricsQuerySchema,
  metricValuesQuerySchema,
} from '../../shared/metrics/metric-schemas.ts';
import { metricSeries } from '../../shared/metrics/metric-series.ts';
import type { Route } from '../http/router.ts';
import { SignalRoutes } from './explore.ts';

const PATH = '/api/v1/metrics';

export function metricRoutes(services: SourceServices): Route[] {
  const routes = new SignalRoutes(services, 'metrics');
  return [
    routes.get(PATH, metricsQuerySchema, async (source, query): Promise<MetricList> => {
      const search = searchOf(query, { kind: 'text', text: query.contains ?? '', isQuoted: true });
      return { metrics: await listMetrics(source, search, rangeOf(query)) };
    }),
    routes.get(`${PATH}/timeseries`, metricSeriesQuerySchema, metricSeries),
    ...routes.fieldRoutes(metricValuesQuerySchema, pointSearchOf),
  ];
}
