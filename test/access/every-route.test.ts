import { randomUUID } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { apiRoutes } from '../../functions/routes/api-routes.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { newKeyText } from '../../shared/auth/key-text.ts';
import { roles } from '../../shared/auth/roles.ts';
import { useServer } from './callers.ts';
import { admitted, routeTable } from './route-table.ts';

const server = useServer();
const keys: Record<string, string | undefined> = { nobody: undefined, wrong: newKeyText().text };
let spareKeyId: string;

// Only their methods and paths are read, so they need no working services.
const services = { store: {} };
const routes = [...ingestRoutes(services), ...apiRoutes(services)].map(
  ({ method, path }) => `${method} ${path}`,
);

beforeAll(async () => {
  for (const role of roles) keys[role] = (await server.newKey(role)).key;
  keys.limited = (await server.newKey('admin', { streams: ['mine'] })).key;
  await server.admin('POST', '/api/v1/ingest', { salary: 1 }, { 'x-p-stream': 'theirs' });
  await server.waitForRows('theirs', 1);
  await makeTargets();
});

async function makeTargets() {
  await server.admin('PUT', '/api/v1/logstream/mine');
  spareKeyId = (await server.newKey('viewer')).id;
}

function requestOf(route: string, stream: string) {
  const [method, template] = route.split(' ');
  const { body, headers, query, ...sample } = routeTable[route][2]?.(stream) ?? {};
  const values = { stream, key: spareKeyId, id: randomUUID(), ...sample.values };
  const path = template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
  return [method, query ? `${path}?${query}` : path, body, headers] as const;
}

function call(caller: string, route: string, stream: string) {
  return server.as(keys[caller])(...requestOf(route, stream));
}

it('the table has every route once, and no other', () => {
  expect(routes.toSorted()).toEqual(Object.keys(routeTable).sort());
});

describe.each(Object.entries(routeTable))('%s', (route, [kind, status, sample]) => {
  const namesStream =
    route.includes('{stream}') || JSON.stringify(sample?.('theirs') ?? '').includes('theirs');

  it(`admits ${admitted[kind].join(', ')}`, async () => {
    for (const caller of admitted.public) {
      const refusal = admitted.caller.includes(caller) ? 403 : 401;
      const answer = await call(caller, route, 'mine');
      expect(answer.status, `${caller}: ${answer.text}`).toBe(
        admitted[kind].includes(caller) ? status : refusal,
      );
      if (route.startsWith('DELETE') && answer.status === 200) await makeTargets();
    }
  });

  it('shows a limited key no other stream', async () => {
    expect((await call('limited', route, 'mine')).text).not.toMatch(/theirs|salary|lakelet_audit/);
    if (route.startsWith('DELETE')) await makeTargets();
    if (!namesStream) return;
    const answers = [];
    for (const stream of ['absent', 'theirs', 'lakelet_audit']) {
      const { status, text } = await call('limited', route, stream);
      answers.push([status, text.replaceAll(stream, 'NAME').replace(/"timestamp":\d+/, '')]);
    }
    expect([400, 403, 404]).toContain(answers[0][0]);
    expect(answers.slice(1)).toEqual([answers[0], answers[0]]);
  });

  if (!namesStream) return;

  it('lets an admin read the audit stream and set its retention, and nothing else', async () => {
    const isAllowed = kind === 'read' || kind === 'query' || route.endsWith('/retention');
    expect((await call('admin', route, 'lakelet_audit')).status).toBe(isAllowed ? status : 403);
  });
});

it('audited each change, each refused one, and nothing else', async () => {
  const changes = routes.filter(
    (route) => !route.startsWith('GET') && routeTable[route]?.[0].endsWith('Admin'),
  );
  for (const where of ["outcome = 'succeeded'", "actor_role = 'viewer'"]) {
    const actions = new Set((await server.audited(where)).map(({ action }) => action));
    expect([...actions].sort()).toEqual(changes.toSorted());
  }
});
