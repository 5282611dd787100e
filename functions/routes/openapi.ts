import type { Route } from '../http/router.ts';
import type { ApiServices } from './api-routes.ts';

export function openApiRoutes(_services: ApiServices): Route[] {
  return [];
}
