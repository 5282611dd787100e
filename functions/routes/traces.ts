import type { Route } from '../http/router.ts';
import type { ApiServices } from './api-routes.ts';

export function traceRoutes(_services: ApiServices): Route[] {
  return [];
}
