import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { queryLimits } from '../../shared/limits.ts';
import { startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { uniqueBodies } from './rows.ts';

it('acknowledges, commits and stops while DuckDB runs all the queries that it may', async () => {
  const server = await startServer();
  onTestFinished(async () => void (await server.kill()));
  await server.post('/v1/logs', logsRequest(uniqueBodies(5000)));
  await server.waitForRows('logs', 5000);

  const sql = 'SELECT max(length(a.body || b.body || c.body)) FROM logs a, logs b, logs c';
  const startEndless = async () => (await server.post('/api/v1/query', { sql }, { prefer: 'wait=0' })).json();
  const queries = await Promise.all(Array.from({ length: queryLimits.maxConcurrentQueries }, startEndless));
  await setTimeout(2000);

  expect((await server.post('/v1/logs', logsRequest(['meanwhile']))).status).toBe(200);
  await server.drained();
  for (const { id } of queries)
    expect((await server.request(`/api/v1/query/${id}`, { headers: { prefer: 'wait=0' } })).status).toBe(202);
  expect(await server.stop()).toMatchObject({ status: 0 });
}, 120_000);
