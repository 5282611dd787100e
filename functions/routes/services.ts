import { periodAnswer, periodOf } from '../../shared/explore/periods.ts';
import type { SourceServices } from '../../shared/explore/source.ts';
import { listDependencies } from '../../shared/services/dependencies.ts';
import { listOperations, listServices, serviceSeries } from '../../shared/services/list-services.ts';
import {
  type DependencyList,
  serviceSeriesQuerySchema,
  servicesQuerySchema,
} from '../../shared/services/service-schemas.ts';
import type { Route } from '../http/router.ts';
import { SignalRoutes } from './explore.ts';

const PATH = '/api/v1/services';

export function serviceRoutes(services: SourceServices): Route[] {
  const routes = new SignalRoutes(services, 'traces');
  return [
    routes.get(PATH, servicesQuerySchema, listServices),
    routes.get(`${PATH}/timeseries`, serviceSeriesQuerySchema, serviceSeries),
    routes.get(
      `${PATH}/dependencies`,
      servicesQuerySchema,
      async (source, query): Promise<DependencyList> => {
        const period = periodOf(source, query);
        return { ...periodAnswer(period), dependencies: await listDependencies(source, period) };
      },
    ),
    routes.get(`${PATH}/{service}/operations`, servicesQuerySchema, (source, query, { param }) =>
      listOperations(source, param('service'), query),
    ),
  ];
}
