import * as schemas from '../../shared/metrics/metric-schemas.ts';
import { fieldOperations } from './fields.ts';
import type { Subject } from './operation.ts';

export const metricSubject: Subject = {
  name: 'Metrics',
  description: 'Metrics under the names that they were sent with.',
  operations: {
    'GET /api/v1/metrics': {
      id: 'listMetrics',
      summary: 'List the metrics',
      query: schemas.metricsQuerySchema,
      responses: { 200: schemas.metricListSchema },
    },
    'GET /api/v1/metrics/timeseries': {
      id: 'getMetricSeries',
      summary: 'One metric over time, with its exemplars',
      query: schemas.metricSeriesQuerySchema,
      responses: { 200: schemas.metricSeriesSchema },
    },
    ...fieldOperations('metrics', 'Point', schemas.metricValuesQuerySchema),
  },
};
