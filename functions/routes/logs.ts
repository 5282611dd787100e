import { histogram } from '../../shared/explore/histogram.ts';
import type { SourceServices } from '../../shared/explore/source.ts';
import { logContext } from '../../shared/logs/log-context.ts';
import {
  logContextQuerySchema,
  logHistogramQuerySchema,
  logsQuerySchema,
  logValuesQuerySchema,
} from '../../shared/logs/log-schemas.ts';
import { logSearchOf, searchLogs } from '../../shared/logs/search-logs.ts';
import type { Route } from '../http/router.ts';
import { SignalRoutes } from './explore.ts';

const PATH = '/api/v1/logs';

export function logRoutes(services: SourceServices): Route[] {
  const routes = new SignalRoutes(services, 'logs');
  return [
    routes.get(PATH, logsQuerySchema, searchLogs),
    routes.get(`${PATH}/context`, logContextQuerySchema, logContext),
    routes.get(`${PATH}/histogram`, logHistogramQuerySchema, (source, query) =>
      histogram(source, logSearchOf(query), query),
    ),
    ...routes.fieldRoutes(logValuesQuerySchema, logSearchOf),
  ];
}
