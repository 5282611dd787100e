import { expect, it } from 'vitest';
import { jsonResponse } from '../../functions/http/messages.ts';
import { createRouter } from '../../functions/http/router.ts';
import { healthRoutes } from '../../functions/routes/health.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { silentMonitor } from '../../shared/monitor.ts';

const handle = createRouter(
  [
    ...healthRoutes(),
    {
      method: 'GET',
      path: '/things/{id}',
      access: 'read',
      handle: async ({ param }) => jsonResponse(param('id')),
    },
    {
      method: 'POST',
      path: '/bug',
      access: 'read',
      handle: () => Promise.reject(new TypeError('/secret/path')),
    },
  ],
  adminKeyAccess(async () => 'se:cret'),
  silentMonitor,
);

async function send(
  method: string,
  path: string,
  headers: Record<string, string> = { 'x-api-key': 'se:cret' },
) {
  const readBody = async () => new Uint8Array();
  const response = await handle({
    method,
    path,
    headers,
    query: new URLSearchParams(),
    signal: AbortSignal.any([]),
    readBody,
  });
  return { ...response, json: JSON.parse(String(response.body)) };
}

it.each([
  [{ authorization: 'Bearer se:cret' }, 200],
  [{ authorization: 'bearer  se:cret' }, 200],
  [{ authorization: `Basic ${btoa('anyone:se:cret')}` }, 200],
  [{ authorization: `Basic ${btoa('se:cret')}` }, 401],
  [{ authorization: 'Bearer se:cre' }, 401],
  [{ authorization: 'se:cret' }, 401],
  [{}, 401],
])('answers %j with %i', async (headers, status) => {
  expect((await send('GET', '/things/1', headers)).status).toBe(status);
});

it('needs no key for health, and shows a stranger no other path', async () => {
  expect((await send('HEAD', '/api/v1/readiness', {})).status).toBe(200);
  expect((await send('GET', '/nothing', {})).status).toBe(401);
});

it('decodes path parameters, and refuses broken ones', async () => {
  expect((await send('GET', '/things/a%2F%C3%A9')).json).toBe('a/é');
  expect((await send('GET', '/things/%zz')).json.error.code).toBe('invalid_path');
});

it('tells an unknown path from a wrong method', async () => {
  expect((await send('GET', '/nothing')).status).toBe(404);
  expect(await send('GET', '/bug')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
});

it('answers a bug with a 503 that reveals nothing', async () => {
  const response = await send('POST', '/bug');
  expect(response).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  expect(response.body).not.toContain('secret');
});
