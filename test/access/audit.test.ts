import { describe, expect, it, vi } from 'vitest';
import { jsonResponse } from '../../functions/http/messages.ts';
import { createRouter, type Route } from '../../functions/http/router.ts';
import { AuditLog } from '../../shared/audit/audit-log.ts';
import { openAccess } from '../../shared/auth/authenticator.ts';
import { RequestError } from '../../shared/errors.ts';
import { accessLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { useServer } from './callers.ts';

describe('on a server', () => {
  const server = useServer();
  const AUDIT = '/api/v1/logstream/lakelet_audit';

  it("records a key's life, and never its secret", async () => {
    const boss = await server.newKey('admin', { name: 'boss' });
    const { id, key } = (await boss.call('POST', '/api/v1/keys', { name: 'ci', role: 'ingest' })).json;
    await boss.call('PUT', `/api/v1/keys/${id}`, { requests_per_minute: 5 });
    await boss.call('GET', '/api/v1/keys');
    await boss.call('DELETE', `/api/v1/keys/${key}`);
    await boss.call('DELETE', `/api/v1/keys/${id}`);
    const rows = await server.audited(`actor = 'key:${boss.id}'`);
    expect(rows).toMatchObject([
      { action: 'POST /api/v1/keys', key_id: id, actor_name: 'boss', actor_role: 'admin', stream: null },
      { action: 'PUT /api/v1/keys/{key}', key_id: id, outcome: 'succeeded', status: 200 },
      { key_id: null, outcome: 'refused', status: 404, error_code: 'unknown_key' },
      { action: 'DELETE /api/v1/keys/{key}', key_id: id, outcome: 'succeeded' },
    ]);
    expect(JSON.parse(rows[1].details)).toMatchObject({ name: 'ci', role: 'ingest', requests_per_minute: 5 });
    expect(JSON.stringify(rows)).not.toMatch(/[0-9a-f]{32}/);
  });

  it("records a stream's new settings and deletions, and never a predicate", async () => {
    const path = '/api/v1/logstream/people';
    await server.admin('POST', '/api/v1/ingest', { who: 'Grace' }, { 'x-p-stream': 'people' });
    await server.waitForRows('people', 1);
    await server.admin('PUT', `${path}/settings`, { retentionDays: 7 });
    await server.admin('POST', `${path}/delete`, { where: "who IN ('Grace', ?)", params: ['Hopper'] });
    await server.admin('POST', `${path}/delete`, { where: 'who = Grace' });
    await (await server.newKey('viewer')).call('DELETE', path);
    await server.as('wrong')('DELETE', path);
    await server.admin('DELETE', path);
    const rows = await server.audited("stream = 'people'");
    expect(rows).toMatchObject([
      { actor: 'admin', settings: expect.stringContaining('"retentionDays":7') },
      {
        action: 'POST /api/v1/logstream/{stream}/delete',
        details: expect.stringContaining('"rows_deleted":1'),
      },
      { outcome: 'refused', status: 400, settings: null },
      { actor_role: 'viewer', outcome: 'refused', error_code: 'forbidden' },
      { action: 'DELETE /api/v1/logstream/{stream}', outcome: 'succeeded', settings: null },
    ]);
    expect(JSON.stringify(rows)).not.toMatch(/Grace|Hopper/i);
  });

  it('records a policy, and not the secret of its hashes', async () => {
    const policies = { pii: { types: { secret: 'hash' } } };
    await server.admin('PUT', '/api/v1/logstream/masked');
    await server.admin('PUT', '/api/v1/logstream/masked/policies', policies);
    const [, { settings }] = await server.audited("stream = 'masked'");
    expect(JSON.parse(settings)).toMatchObject({ policies });
    expect(settings).not.toMatch(/[0-9a-f]{32}/);
  });

  it('lets only unlimited admins read it', async () => {
    const readers = [['admin'], ['admin', ['people']], ['developer']] as const;
    const seen = [];
    for (const [role, streams] of readers) {
      const { call } = await server.newKey(role, { streams });
      const query = await call('POST', '/api/v1/query', { sql: 'SELECT actor FROM LAKELET_AUDIT' });
      seen.push([query.code, (await call('GET', '/api/v1/logstream')).text.includes('audit')]);
    }
    expect(seen).toEqual([
      [undefined, true],
      ['unknown_stream', false],
      ['unknown_stream', false],
    ]);
  });

  it('keeps its name, in any case, and lets its retention be set', async () => {
    expect((await server.admin('PUT', '/api/v1/logstream/Lakelet_Audit')).status).toBe(403);
    expect((await server.admin('POST', '/api/v1/logstream/%6Cakelet_audit', {})).status).toBe(403);
    expect(
      (await server.admin('PUT', `${AUDIT}/retention`, [{ action: 'delete', duration: '400d' }])).status,
    ).toBe(200);
    expect(await server.audited("stream = 'lakelet_audit'")).toMatchObject([
      { settings: expect.stringContaining('"retentionDays":400') },
    ]);
  });
});

describe('a route that knows nothing of auditing', () => {
  function setUp(handle: Route['handle']) {
    const send = vi.fn(async (_: Uint8Array) => {});
    const monitor = { ...silentMonitor, error: vi.fn(), count: vi.fn() };
    const streams = new StreamRegistry(new MemoryStore());
    const log = new AuditLog({ streams, queue: { send }, monitor, clock: new ManualClock() });
    const router = createRouter(
      [{ method: 'POST', path: '/{stream}', access: 'admin', handle }],
      openAccess,
      monitor,
      log,
    );
    return { send, monitor, streams, call: () => router({ method: 'POST', path: '/a', headers: {} }) };
  }

  it('succeeds when the queue is down, with the event in the log and a fault counted', async () => {
    const { send, monitor, streams, call } = setUp(async () => jsonResponse('done'));
    await streams.ensure('a', 'json', { retentionDays: 3 });
    send.mockRejectedValue(new Error('down'));
    expect((await call()).status).toBe(200);
    const event = JSON.parse(monitor.error.mock.calls[0][1].event);
    expect(event).toMatchObject({ actor: 'anonymous', action: 'POST /{stream}', outcome: 'succeeded' });
    expect(JSON.parse(event.settings)).toMatchObject({ retentionDays: 3 });
    expect(monitor.count).toHaveBeenCalledWith('Faults', 1);
  });

  it('cannot fill the stream with refusals, nor hide a change behind them', async () => {
    const handle = vi.fn().mockRejectedValue(new RequestError(400, 'bad', 'Bad.'));
    const { send, call } = setUp(handle);
    for (let i = 0; i < 100; i++) await call();
    handle.mockResolvedValue(jsonResponse('done'));
    await call();
    expect(send).toHaveBeenCalledTimes(accessLimits.maxAuditedRefusalsPerMinute + 1);
  });
});
