import { expect, it } from 'vitest';
import { ApiClient } from '../../cli/api-client.ts';
import { saveDemoDashboard } from '../../cli/demo/dashboard.ts';
import { readOnlyRoutes } from '../../cli/server/read-only-routes.ts';
import { adminKey, useServer } from '../access/callers.ts';
import { expectDescribed } from '../openapi/conformance.ts';

const server = useServer();
const PATH = '/api/v1/dashboards';
const panel = { id: 'a', title: 'Rows', language: 'sql', query: 'SELECT count(*) FROM mine' };

async function call(method: string, path: string, body?: unknown) {
  const answer = await server.admin(method, path, body);
  expectDescribed(method, path, answer.status, answer.headers.get('content-type'), answer.text);
  return answer;
}

it('creates, shares, replaces and deletes a dashboard', async () => {
  const viewer = await server.newKey('viewer', { streams: ['mine'] });
  const { json: made } = await call('POST', PATH, { name: ' Ops ', panels: [panel] });
  expect(made).toMatchObject({ name: 'Ops', streams: null, revision: 1, created_by: 'admin' });
  expect(made.panels).toEqual([
    { ...panel, stream: null, display: 'table', unit: 'none', width: 6, height: 4 },
  ]);
  const own = `${PATH}/${made.id}`;
  expect((await viewer.call('GET', PATH)).json).toEqual({ dashboards: [] });

  const change = { name: 'Ops', panels: made.panels, streams: ['mine'], revision: 1 };
  const { json: shared } = await call('PUT', own, change);
  expect((await viewer.call('GET', own)).json).toEqual(shared);
  expect(await call('PUT', own, change)).toMatchObject({ status: 409, code: 'revision_conflict' });
  expect((await call('DELETE', `${own}?revision=1`)).status).toBe(409);
  expect((await call('DELETE', `${own}?revision=2`)).status).toBe(200);
  expect(await call('GET', own)).toMatchObject({ status: 404, code: 'unknown_dashboard' });
});

it.each([
  [{ panels: [panel, panel] }, /two panels have the same id/],
  [{ panels: [{ ...panel, width: 13 }] }, /panels\[0\]\.width/],
  [{ panels: [{ ...panel, query: ' ' }] }, /expected a query/],
  [{ panels: Array.from({ length: 51 }, (_, id) => ({ ...panel, id: `${id}` })) }, /50/],
  [{ panel: [] }, /Did you mean "panels"/],
])('refuses bad input, and names the cause: %#', async (fields, message) => {
  const { status, json } = await call('POST', PATH, { name: 'Bad', ...fields });
  expect([status, json.error.message]).toEqual([400, expect.stringMatching(message)]);
});

it('gets the demo dashboard and queries once, however often the demo starts', async () => {
  const client = new ApiClient(server.url, adminKey);
  for (const _start of [1, 2]) await saveDemoDashboard(client, new AbortController().signal);
  expect((await call('GET', PATH)).json.dashboards.filter(({ name }) => name === 'Shop')).toHaveLength(1);
  expect((await call('GET', '/api/v1/saved-queries')).json.queries).toHaveLength(4);
});

it('is only read on a query node', async () => {
  const routes = readOnlyRoutes({ store: {} }).filter(({ path }) => /dashboards|saved-queries/.test(path));
  const changes = routes.filter(({ method }) => method !== 'GET');
  expect(changes).toHaveLength(6);
  for (const route of changes) await expect(route.handle({})).rejects.toMatchObject({ code: 'read_only' });
});
