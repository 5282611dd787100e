import * as schemas from '../../shared/services/service-schemas.ts';
import type { Subject } from './operation.ts';

export const serviceSubject: Subject = {
  name: 'Services',
  description: 'Rate, errors and latency, from spans.',
  operations: {
    'GET /api/v1/services': {
      id: 'listServices',
      summary: 'Each service, with its traffic',
      query: schemas.servicesQuerySchema,
      responses: { 200: schemas.serviceListSchema },
    },
    'GET /api/v1/services/timeseries': {
      id: 'getServiceSeries',
      summary: "Each service's traffic over time",
      query: schemas.serviceSeriesQuerySchema,
      responses: { 200: schemas.serviceSeriesSchema },
    },
    'GET /api/v1/services/dependencies': {
      id: 'listDependencies',
      summary: 'Which service calls which',
      query: schemas.servicesQuerySchema,
      responses: { 200: schemas.dependencyListSchema },
    },
    'GET /api/v1/services/{service}/operations': {
      id: 'listOperations',
      summary: "A service's operations, with their traffic",
      query: schemas.servicesQuerySchema,
      responses: { 200: schemas.operationListSchema },
    },
  },
};
