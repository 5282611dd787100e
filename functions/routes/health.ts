import { jsonResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';

/** Both need no key, so neither touches the store: a stranger's requests must not run up a bill. */
export function healthRoutes(): Route[] {
  return [
    {
      method: 'GET',
      path: '/api/v1/liveness',
      access: 'public',
      handle: async () => jsonResponse({ status: 'alive' }),
    },
    {
      method: 'GET',
      path: '/api/v1/readiness',
      access: 'public',
      handle: async () => jsonResponse({ status: 'ready' }),
    },
  ];
}
