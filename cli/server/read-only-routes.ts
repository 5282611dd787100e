import { isChange } from '../../functions/http/authorize.ts';
import type { Route } from '../../functions/http/router.ts';
import { type ApiServices, apiRoutes } from '../../functions/routes/api-routes.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { RequestError } from '../../shared/errors.ts';

/**
 * The routes of a query node. It has no queue, so it could neither store a row nor audit a change.
 * Such routes are still there, to say where to go.
 */
export function readOnlyRoutes(services: Omit<ApiServices, 'queue' | 'submit'>): Route[] {
  const all = { ...services, queue: { send: refuse, status: refuse, redrive: refuse }, submit: refuse };
  return [...ingestRoutes(all), ...apiRoutes(all)].map((route) =>
    route.access === 'ingest' || route.writesStore || isChange(route) ? { ...route, handle: refuse } : route,
  );
}

async function refuse(): Promise<never> {
  throw new RequestError(
    403,
    'read_only',
    "This is a query node, which only reads. Send that to the deployment's own URL.",
  );
}
