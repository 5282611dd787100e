import { beforeAll, expect, it } from 'vitest';
import { logsRequest } from '../support/server-logs.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const sql = 'SELECT body FROM logs ORDER BY 1';
const cache = () => lakelet.call('GET', '/api/v1/hottier');

beforeAll(() => lakelet.write('logs', logsRequest(['a', 'b'])));

it('prefetches inside the request that sets a budget, and then answers from disk as Athena does', async () => {
  const explain = () => lakelet.call('POST', '/api/v1/query/explain', { sql });
  const { bytes, ...cold } = await explain();
  expect(cold).toMatchObject({ engine: 'duckdb', cached_bytes: 0, files: { to_read: 1 } });
  const budget = await lakelet.call('PUT', '/api/v1/logstream/logs/hottier', { size: '10 MiB' });
  expect([budget.used_size, (await explain()).cached_bytes]).toEqual([`${bytes} Bytes`, bytes]);

  const rows = [['a'], ['b']];
  expect(await lakelet.query(sql, { engine: null })).toMatchObject({ rows, engine: 'duckdb', price_usd: 0 });
  expect(await cache()).toMatchObject({ hits: 1, misses: 0, bytes_fetched: bytes });
  await expect.poll(() => lakelet.functions.api.logs.join('\n')).toContain('"HotTierHits":1');
  expect(lakelet.athena.executions).toEqual([]);
  expect(await lakelet.query(sql, { engine: 'athena' })).toMatchObject({ rows, price_usd: 0.00005 });
});
