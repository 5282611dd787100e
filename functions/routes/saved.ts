import type * as z from 'zod';
import {
  creationFields,
  dashboardContentSchema,
  deletionSchema,
  queryContentSchema,
  replacementFields,
} from '../../shared/saved/saved-schemas.ts';
import { type Draft, dashboards, Shelf, savedQueries } from '../../shared/saved/shelf.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import { readJsonBody } from '../http/json-body.ts';
import { jsonResponse } from '../http/messages.ts';
import { readQueryString } from '../http/query-string.ts';
import type { Route, RouteContext } from '../http/router.ts';

interface Bodies<Content> {
  readonly create: z.ZodType<Draft<Content>>;
  readonly replace: z.ZodType<Draft<Content> & { revision: number }>;
}

export const queryBodies = {
  create: queryContentSchema.extend(creationFields),
  replace: queryContentSchema.extend(replacementFields),
};

export const dashboardBodies = {
  create: dashboardContentSchema.extend(creationFields),
  replace: dashboardContentSchema.extend(replacementFields),
};

/** Saved queries and dashboards. These routes keep text, and run none of it. */
export function savedRoutes({ store }: { readonly store: ObjectStore }): Route[] {
  return [
    ...shelfRoutes('/api/v1/saved-queries', 'queries', new Shelf(store, savedQueries), queryBodies),
    ...shelfRoutes('/api/v1/dashboards', 'dashboards', new Shelf(store, dashboards), dashboardBodies),
  ];
}

function shelfRoutes<Content extends { readonly name: string }>(
  path: string,
  listName: string,
  shelf: Shelf<Content>,
  bodies: Bodies<NoInfer<Content>>,
): Route[] {
  const one = `${path}/{id}`;
  return [
    route('GET', path, async ({ principal }) => ({ [listName]: await shelf.list(principal) })),
    route('POST', path, async ({ principal, request }) =>
      shelf.create(principal, await readJsonBody(request, bodies.create)),
    ),
    route('GET', one, ({ principal, param }) => shelf.get(principal, param('id'))),
    route('PUT', one, async ({ principal, param, request }) => {
      const body = await readJsonBody(request, bodies.replace);
      return shelf.replace(principal, param('id'), body.revision, body);
    }),
    route('DELETE', one, async ({ principal, param, request }) => {
      await shelf.delete(principal, param('id'), readQueryString(request.query, deletionSchema).revision);
      return { id: param('id'), status: 'deleted' };
    }),
  ];
}

/** Whoever reads telemetry may look, and whoever may write SQL may change. */
function route(
  method: Route['method'],
  path: string,
  answer: (context: RouteContext) => Promise<object>,
): Route {
  return {
    method,
    path,
    ...(method === 'GET' ? { access: 'read' } : { access: 'query', writesStore: true }),
    async handle(context) {
      const response = jsonResponse(await answer(context));
      return { ...response, headers: { ...response.headers, 'cache-control': 'no-store' } };
    },
  };
}
