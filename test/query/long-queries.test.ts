import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { AthenaEngine } from '../../shared/aws/athena-engine.ts';
import { queryLimits } from '../../shared/limits.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { foldedName } from '../../shared/streams/stream-names.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { apiOf, endlessSql, lakeIn, ns, temporaryFolder } from './lake.ts';
import { mockAthena } from './mock-athena.ts';

const folder = await temporaryFolder();
const lake = lakeIn(new MemoryStore());
await lake.write('App-Logs', [{ p_time_ns: ns('2026-01-01'), body: 'hello' }]);
afterAll(folder.remove);

const noWait = { prefer: 'wait=0' };
const stranger = { 'x-api-key': 'stranger' };

describe('on DuckDB', () => {
  function setUp(options = {}) {
    const engine = new DuckDbEngine({ store: lake.store, scratchFolder: folder.path });
    onTestFinished(() => engine.close());
    const started = vi.spyOn(engine, 'start');
    const api = apiOf(createQueryService({ ...lake, engines: [engine], ...options }));
    return { api, execution: () => vi.waitUntil(() => started.mock.results[0]?.value, 60_000) };
  }

  test('a query that outlasts its request is polled, by its author only, more than once', async () => {
    const { api } = setUp();
    const first = await api.post({ sql: 'SELECT body FROM "App-Logs"', format: 'csv' }, noWait);
    expect(first).toMatchObject({
      status: 202,
      state: 'running',
      headers: { location: `/api/v1/query/${first.id}` },
    });
    expect((await api.poll(first.id, stranger)).status).toBe(404);
    expect((await api.poll(first.id)).bytes.toString()).toBe('body\r\nhello\r\n');
    expect((await api.poll(first.id, noWait)).status).toBe(200);
  });

  test('its failure goes to whoever polls', async () => {
    const { api } = setUp();
    const { id } = await api.post({ sql: 'SELECT CAST(body AS bigint) FROM "App-Logs"' }, noWait);
    expect(await api.poll(id)).toMatchObject({ status: 400, error: { code: 'query_failed' } });
  });

  test('its author can cancel it, and leaving a poll does not', async () => {
    const { api } = setUp();
    const { id } = await api.post({ sql: endlessSql }, noWait);
    expect((await api.cancel(id, stranger)).status).toBe(404);
    expect((await api.poll(id, { signal: AbortSignal.abort() })).status).toBe(202);
    const polling = api.poll(id);
    expect(await api.cancel(id)).toMatchObject({ status: 200, state: 'cancelled' });
    expect((await polling).error.code).toBe('query_cancelled');
    expect((await api.poll(id)).error.code).toBe('unknown_query');
  });

  test('a client that leaves cancels its query', async () => {
    const { api, execution } = setUp();
    const client = new AbortController();
    const answer = api.post({ sql: endlessSql }, { signal: client.signal });
    const running = await execution();
    client.abort();
    await answer;
    await expect(running.wait(0)).rejects.toMatchObject({ code: 'query_cancelled' });
  });

  test('in Lambda it ends with its request', async () => {
    // Planning seems to take all of the request's time.
    let time = 0;
    const clock = { now: () => (time += queryLimits.maxWaitMs) };
    const { api, execution } = setUp({ serverless: true, clock });
    const { status, error } = await api.post({ sql: endlessSql });
    expect([status, error.code, error.message]).toEqual([
      400,
      'query_timeout',
      expect.stringContaining('Athena'),
    ]);
    await expect((await execution()).wait(0)).rejects.toMatchObject({ code: 'query_cancelled' });
  });

  test('in Lambda it is not hurried by a wish for an id', async () => {
    const { api } = setUp({ serverless: true });
    expect((await api.post({ sql: 'SELECT body FROM "App-Logs"' }, noWait)).rows).toEqual([['hello']]);
  });

  test('an id that could not be one never reaches the store', async () => {
    const { api } = setUp();
    const requests = lake.store.requests.length;
    expect((await api.poll('..%2Fstreams%2Flogs')).status).toBe(404);
    expect(lake.store.requests).toHaveLength(requests);
  });
});

describe('on Athena', () => {
  const sql = 'SELECT count(*) AS n FROM "App-Logs"';

  async function setUp(...scripts) {
    const athena = await mockAthena(...scripts);
    onTestFinished(athena.close);
    const clock = new ManualClock();
    /** Each call stands for another instance of the function. */
    const instance = () => {
      const engine = new AthenaEngine({
        client: athena.client(),
        database: 'lake',
        workGroup: 'group',
        clock,
      });
      return apiOf(createQueryService({ ...lakeIn(lake.store), engines: [engine], serverless: true, clock }));
    };
    return { athena, clock, instance, query: () => [...athena.queries.values()].at(-1) };
  }

  test('any instance answers a poll, until the query expires', async () => {
    const { clock, instance, query } = await setUp({ states: ['RUNNING'], rows: [['1']] });
    const { id, status } = await instance().post({ sql });
    expect(status).toBe(202);
    expect(query().QueryString).toContain(`"lake"."${foldedName('App-Logs')}"`);
    expect((await instance().poll(id)).status).toBe(202);

    query().states = ['SUCCEEDED'];
    expect((await instance().poll(id, stranger)).status).toBe(404);
    expect(await instance().poll(id)).toMatchObject({
      columns: [{ name: 'n', type: 'bigint' }],
      rows: [[1]],
      engine: 'athena',
      files_scanned: 1,
      bytes_scanned: 12_345,
    });
    clock.time += queryLimits.maxAthenaMs + queryLimits.resultTtlMs;
    expect((await instance().poll(id)).status).toBe(404);
  });

  test('any instance cancels it', async () => {
    const { instance, query } = await setUp({ states: ['RUNNING'] });
    const { id } = await instance().post({ sql }, noWait);
    expect((await instance().cancel(id)).status).toBe(200);
    expect(query().states).toEqual(['CANCELLED']);
    expect((await instance().poll(id)).status).toBe(404);
  });

  test('a function whose time is nearly up gives an id, and leaves the query running', async () => {
    const { athena, instance, query } = await setUp({ states: ['RUNNING'] });
    const deadline = new AbortController();
    athena.hooks.onCall = () => deadline.abort();
    expect((await instance().post({ sql }, { signal: deadline.signal })).status).toBe(202);
    expect(query().states).toEqual(['RUNNING']);
  });

  test('a query that cannot be recorded is not left running', async () => {
    const { instance, query } = await setUp({ states: ['RUNNING'] });
    vi.spyOn(lake.store, 'putIfAbsent').mockRejectedValueOnce(new Error('The store is down.'));
    expect((await instance().post({ sql }, noWait)).status).toBe(503);
    expect(query().states).toEqual(['CANCELLED']);
  });

  test('a stream with no file needs no table', async () => {
    const { instance, query } = await setUp({ rows: [['0']] });
    await lake.streams.ensure('fresh', 'logs');
    expect((await instance().post({ sql: 'SELECT count(*) FROM fresh' })).rows).toEqual([[0]]);
    expect(query().QueryString).not.toContain('"lake"');
  });
});
