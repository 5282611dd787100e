import { expect, it } from 'vitest';
import { useServer } from '../access/callers.ts';

const server = useServer();

it("sums up each stream as Parseable's routes do, and each of its days", async () => {
  const headers = {
    'x-p-time-partition': 'at',
    'x-p-time-partition-limit': '36500d',
    'x-p-custom-partition': 'os',
  };
  await server.admin('PUT', '/api/v1/logstream/devices', undefined, headers);
  await server.admin('PUT', '/api/v1/logstream/unused');
  await server.admin('POST', '/api/v1/logstream/devices', [
    { at: '2026-01-01T10:00:00Z', os: 'a' },
    { at: '2026-01-01T11:00:00Z', os: 'b' },
    { at: '2026-01-03T12:00:00Z', os: 'a' },
  ]);
  await server.drained();
  const get = async (path: string) => (await server.admin('GET', `/api/v1/${path}`)).json;
  const bytes = (await get('logstream/devices/stats')).storage.size;
  const times = { first_event_at: '2026-01-01T10:00:00.000Z', latest_event_at: '2026-01-03T12:00:00.000Z' };
  const devices = { name: 'devices', kind: 'json', contents: { rows: 3, files: 3, bytes, ...times } };

  expect((await get('streams')).streams).toMatchObject([
    devices,
    { name: 'lakelet_audit' },
    { name: 'unused', kind: null, retention_days: null, contents: { rows: 0, latest_event_at: null } },
  ]);
  expect(await get('streams/devices')).toMatchObject({
    ...devices,
    time_partition: 'at',
    custom_partition: ['os'],
    days: [
      { date: '2026-01-01', rows: 2, partitions: 2, tiered_bytes: 0 },
      { date: '2026-01-03', rows: 1, partitions: 1 },
    ],
  });
});
