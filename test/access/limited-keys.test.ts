import { randomUUID } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { upkeepRoutes } from '../../functions/routes/upkeep.ts';
import { identify } from '../../shared/auth/identity.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { JobRecords } from '../../shared/upkeep/job-records.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { useServer } from './callers.ts';

const server = useServer();
let limited: typeof server.admin;

beforeAll(async () => {
  for (const stream of ['mine', 'theirs', 'MINE']) {
    await server.admin('POST', '/api/v1/ingest', { owner: `${stream}!` }, { 'x-p-stream': stream });
    await server.waitForRows(stream, 1);
  }
  limited = (await server.newKey('admin', { streams: ['mine'] })).call;
});

it.each([
  'SELECT t.owner FROM mine CROSS JOIN theirs t',
  'SELECT t.owner FROM mine m LEFT JOIN theirs t ON m.owner < t.owner',
  'SELECT (SELECT max(owner) FROM theirs) FROM mine',
  'SELECT 1 FROM mine WHERE EXISTS (SELECT 1 FROM theirs)',
  'SELECT 1 FROM mine WHERE owner IN (SELECT owner FROM theirs)',
  'SELECT owner FROM mine UNION ALL SELECT owner FROM theirs',
  'WITH mine AS (SELECT * FROM theirs) SELECT owner FROM mine',
  'SELECT owner FROM THEIRS',
])('%s runs for an admin, and not for a limited key', async (sql) => {
  expect((await server.admin('POST', '/api/v1/query', { sql })).status).toBe(200);
  expect((await limited('POST', '/api/v1/query', { sql })).code).toBe('unknown_stream');
  const parseable = { query: sql, startTime: '1h', endTime: 'now' };
  expect((await limited('POST', '/api/v1/query', parseable)).code).toBe('unknown_stream');
});

it('is not told of a stream by a spelling hint', async () => {
  const body = { sql: 'SELECT 1 FROM theors' };
  expect((await server.admin('POST', '/api/v1/query', body)).text).toContain('theirs');
  expect((await limited('POST', '/api/v1/query', body)).text).not.toContain('theirs');
});

it('does not reach a stream whose name differs in case', async () => {
  const exact = await limited('POST', '/api/v1/query', { sql: 'SELECT owner FROM "MINE"' });
  expect(exact.code).toBe('unknown_stream');
  expect((await limited('POST', '/api/v1/query', { sql: 'SELECT owner FROM MINE' })).json.rows).toEqual([
    ['mine!'],
  ]);
  expect((await limited('GET', '/api/v1/logstream')).json).toEqual([{ name: 'mine' }]);
});

it("cannot ask about another stream in a deletion's predicate", async () => {
  const where = 'EXISTS (SELECT 1 FROM theirs)';
  expect((await limited('POST', '/api/v1/logstream/mine/delete', { where, dry_run: true })).status).toBe(400);
});

it("cannot write to a route's default stream, or to one in Firehose's attributes", async () => {
  expect((await limited('POST', '/v1/logs', {})).status).toBe(403);
  const attributes = JSON.stringify({ commonAttributes: { 'X-P-Stream': 'theirs' } });
  const headers = { 'x-amz-firehose-common-attributes': attributes };
  expect((await limited('POST', '/api/v1/ingest', { requestId: 'a', records: [] }, headers)).status).toBe(
    403,
  );
});

it('sees the queued jobs of its own streams only', async () => {
  const store = new MemoryStore();
  const authenticate = async () => identify({ id: 'a', role: 'admin', streams: ['mine'] });
  const router = createRouter(upkeepRoutes({ store }), authenticate, silentMonitor);
  const statuses = [];
  for (const stream of ['mine', 'theirs']) {
    const id = randomUUID();
    await new JobRecords(store).create({
      formatVersion: 1,
      id,
      stream,
      kind: 'compact',
      requestedAt: Date.now(),
    });
    statuses.push((await router({ method: 'GET', path: `/api/v1/jobs/${id}`, headers: {} })).status);
  }
  expect(statuses).toEqual([200, 404]);
});
