import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { upkeepRoutes } from '../../functions/routes/upkeep.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { Lake, noAbort } from './lake.ts';

/** The routes as on AWS, where jobs go to a queue. The caller may use any stream but `hidden`. */
async function queuedApi() {
  const lake = new Lake();
  await lake.log(['a', 'b']);
  const queued = [];
  const submit = async (job) => void queued.push(JSON.parse(JSON.stringify(job)));
  const authenticate = async () => ({ id: 'test', role: 'admin', mayUse: (stream) => stream !== 'hidden' });
  const router = createRouter(upkeepRoutes({ ...lake, submit }), authenticate, silentMonitor);
  async function call(method: string, path: string, body?: unknown) {
    const readBody = async () => Buffer.from(JSON.stringify(body) ?? '');
    const request = { method, path: `/api/v1/${path}`, query: new URLSearchParams(), headers: {} };
    const response = await router({ ...request, signal: noAbort, readBody });
    return { ...response, body: JSON.parse(response.body) };
  }
  return { lake, queued, call };
}

describe('jobs through a queue', () => {
  it('are answered with 202, and can be followed to their end', async () => {
    const { lake, queued, call } = await queuedApi();
    const { status, headers, body } = await call('POST', 'logstream/logs/delete', {
      where: 'body = ?',
      params: ['a'],
    });
    expect([status, headers.location]).toEqual([202, `/api/v1/jobs/${body.id}`]);
    expect((await call('GET', `jobs/${body.id}`)).body).toMatchObject({ status: 'queued', rows_deleted: 0 });

    await lake.upkeep.runQueued(queued[0], noAbort);
    expect((await call('GET', `jobs/${body.id}`)).body).toEqual({
      id: body.id,
      kind: 'delete',
      stream: 'logs',
      status: 'succeeded',
      rows_matched: 1,
      rows_deleted: 1,
      files_matched: 1,
    });
  });

  it.each([
    [{}, 400, /"where" is missing/],
    [{ where: ' ' }, 400, /empty/],
    [{ where: 'true', dryrun: true }, 400, /Did you mean "dry_run"/],
    [{ where: 'true', dry_run: 'yes' }, 400, /dry_run/],
    [{ where: 'true', end_time: 'soon' }, 400, /end_time/],
    [{ where: 'bdy = 1' }, 400, /bdy/],
    [{ where: 'body' }, 400, /boolean|condition/i],
    [{ where: 'body = ?' }, 400, /param/i],
    [{ where: 'false) OR (true' }, 400, /\)/],
    [{ where: 'body IN (SELECT body FROM logs)' }, 400, /subquer/i],
    [{ where: 'body = ?', params: ['x'.repeat(600_000)] }, 413, /Split the request/],
  ])('are refused before anything is queued: case %#', async (body, status, message) => {
    const { queued, call } = await queuedApi();

    expect(await call('POST', 'logstream/logs/delete', body)).toMatchObject({
      status,
      body: { error: { message: expect.stringMatching(message) } },
    });
    expect(queued).toEqual([]);
  });
});

it('answers 404 for a stream or job that does not exist, or that the caller may not use', async () => {
  const { lake, call } = await queuedApi();
  await lake.log(['a'], 'hidden');
  const job = lake.compactJob('hidden');
  await lake.upkeep.runQueued(job, noAbort);
  const routes = [
    'POST compact',
    'POST delete',
    'GET settings',
    'PUT settings',
    'GET retention',
    'PUT retention',
  ];

  for (const [method, name] of routes.map((route) => route.split(' ')))
    for (const stream of ['hidden', 'absent', '..%2Flogs'])
      expect((await call(method, `logstream/${stream}/${name}`, {})).body.error.code).toBe('unknown_stream');
  for (const id of [job.id, lake.compactJob().id, '..%2F..%2Fstreams%2Flogs'])
    expect((await call('GET', `jobs/${id}`)).body.error.code).toBe('unknown_job');
});

describe('settings', () => {
  const tiering = { afterDays: 30, storageClass: 'STANDARD_IA' };

  it('change only the fields that are sent, and go back to their defaults on null', async () => {
    const { call } = await queuedApi();
    const put = async (body) => (await call('PUT', 'logstream/logs/settings', body)).body;
    const defaults = (await call('GET', 'logstream/logs/settings')).body;

    expect(defaults).toEqual({ dropRetries: true, retentionDays: null, tiering: null });
    expect(await put({ dropRetries: false, tiering })).toEqual({
      dropRetries: false,
      retentionDays: null,
      tiering,
    });
    expect(await put({ retentionDays: 90 })).toEqual({ dropRetries: false, retentionDays: 90, tiering });
    expect(await put({ dropRetries: null, retentionDays: null, tiering: null })).toEqual(defaults);
  });

  it("show retention in Parseable's shape too", async () => {
    const { call } = await queuedApi();
    const tasks = [{ description: 'for audit', action: 'delete', duration: '20d' }];
    expect((await call('GET', 'logstream/logs/retention')).body).toEqual([]);

    await call('PUT', 'logstream/logs/retention', tasks);
    expect((await call('GET', 'logstream/logs/retention')).body).toEqual(tasks);
    expect((await call('GET', 'logstream/logs/settings')).body.retentionDays).toBe(20);
    await call('PUT', 'logstream/logs/retention', []);
    expect((await call('GET', 'logstream/logs/settings')).body.retentionDays).toBeNull();
  });

  const task = (duration: unknown, action = 'delete') => ({ action, duration });
  it.each([
    ...[0, -1, 1.5, '7', 36_501].map((retentionDays) => ['settings', { retentionDays }]),
    ['settings', { retention_days: 7 }],
    ['settings', { dropRetries: 'false' }],
    ['settings', { tiering: { afterDays: 30 } }],
    ['settings', { tiering: { ...tiering, storageClass: 'DEEP_ARCHIVE' } }],
    ...['0d', '36501d', '7', '12h', '1.5d', '-1d', 7].map((duration) => ['retention', [task(duration)]]),
    ['retention', [task('7d', 'archive')]],
    ['retention', [task('7d'), task('8d')]],
    ['retention', task('7d')],
    ['retention', undefined],
  ])('refuse %s of %j, and change nothing', async (route, body) => {
    const { lake, call } = await queuedApi();
    const objects = new Map(lake.store.objects);

    expect((await call('PUT', `logstream/logs/${route}`, body)).status).toBe(400);
    expect(lake.store.objects).toEqual(objects);
  });
});

describe('the local server', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  it('answers when a compaction or deletion is done', async () => {
    for (const body of ['a', 'b', 'c']) {
      await server.post('/v1/logs', logsRequest([body], Date.UTC(2026, 0, 15)));
      await server.drained();
    }
    const compacted = await server.request('/api/v1/logstream/logs/compact', { method: 'POST' });
    expect(await compacted.json()).toMatchObject({ status: 'succeeded', files_removed: 3, files_added: 1 });

    const deleted = await server.post('/api/v1/logstream/logs/delete', { where: "body = 'b'" });
    expect(await deleted.json()).toMatchObject({ status: 'succeeded', rows_deleted: 1 });
    expect(await server.query('SELECT body FROM logs ORDER BY 1')).toMatchObject({
      rows: [['a'], ['c']],
      files_scanned: 1,
    });
  });
});
