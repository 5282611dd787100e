import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { identify } from '../../shared/auth/identity.ts';
import { AthenaEngine } from '../../shared/aws/athena-engine.ts';
import { athenaPrice } from '../../shared/cost/prices.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { duckDbFailure } from '../../shared/query/duckdb-errors.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { within } from '../../shared/query/within.ts';
import { signal, testFolder, tierScene } from '../hot-tier/scene.ts';
import { apiOf, endlessSql } from './lake.ts';
import { mockAthena } from './mock-athena.ts';

const sql = 'SELECT count(body) FROM logs';
const greedySql = `SELECT cardinality(array_agg(a * b)) FROM UNNEST(sequence(1, 10000)) AS x(a)
  CROSS JOIN UNNEST(sequence(1, 10000)) AS y(b)`;
const noWait = { prefer: 'wait=0' };
/** What the stand-in for Athena answers, where DuckDB counts 3. */
const onAthena = { status: 200, engine: 'athena', rows: [[77]] };

async function setUp({ serverless = true, routing = {}, states = ['SUCCEEDED'], sizeBytes = 2 ** 20 } = {}) {
  const scene = tierScene({ sizeBytes, isFrozenWhenIdle: serverless });
  const { store, streams, tables, hotTier } = scene;
  const files = await scene.writeAged('logs', 1, 30, 3 * 24 * 60);
  const athena = await mockAthena(...Array(3).fill({ states, rows: [['77']] }));
  const engines = [
    new DuckDbEngine({ store, hotTier, scratchFolder: testFolder(), memoryBytes: 32 * 2 ** 20 }),
    new AthenaEngine({ client: athena.client(), database: 'lake', workGroup: 'group' }),
  ];
  const service = createQueryService({ store, streams, tables, hotTier, engines, serverless, routing });
  onTestFinished(() => service.close().then(athena.close));
  store.fetched();
  const query = () => [...athena.queries.values()].at(-1);
  return { ...scene, files, size: files[0].size, athena, query, service, api: apiOf(service) };
}

describe('routing', () => {
  test('a small query runs on DuckDB for nothing, and fetches its files once', async () => {
    const { api, store, athena, size } = await setUp();
    const expected = {
      rows: [[3]],
      engine: 'duckdb',
      engine_reason: 'fits',
      price_usd: 0,
      bytes_scanned: 3 * size,
    };
    for (const fetches of [3, 0]) {
      expect(await api.post({ sql })).toMatchObject(expected);
      expect(store.fetched()).toHaveLength(fetches);
    }
    expect(athena.queries.size).toBe(0);
  });

  test.each([
    ['too_many_files', { routing: { maxFiles: 2 } }],
    ['too_many_bytes', { routing: { maxBytes: 1000 } }],
    ['too_many_bytes', { sizeBytes: 1400 }],
    ['too_many_uncached_files', { routing: { maxUncachedFiles: 2 } }],
    ['too_many_uncached_bytes', { routing: { maxUncachedBytes: 1000 } }],
  ])('%s sends it to Athena, unless pruning leaves less', async (reason, options) => {
    const { api, clock } = await setUp(options);
    expect(await api.post({ sql })).toMatchObject({ ...onAthena, engine_reason: reason, price_usd: 0.00005 });
    const recent = { sql, start_time: clock.now() - 3_600_000 };
    expect(await api.post(recent)).toMatchObject({ engine: 'duckdb', rows: [[2]] });
  });

  test('files that kept a query off DuckDB are fetched while Athena works', async () => {
    const { api, query, held, files } = await setUp({
      routing: { maxUncachedFiles: 0 },
      states: ['RUNNING'],
    });
    const answer = api.post({ sql });
    await vi.waitUntil(() => held(files).every(Boolean), 20_000);
    query().states = ['SUCCEEDED'];
    expect(await answer).toMatchObject(onAthena);
    expect(await api.post({ sql })).toMatchObject({ engine: 'duckdb', rows: [[3]] });
  });

  test('a function fills a budget while Athena works, and has no download left when it answers', async () => {
    const { api, store, folder, athena, query, setBudget } = await setUp({ states: ['RUNNING'] });
    await setBudget('logs', 100_000);
    const letThrough = store.holdRanges();
    const answer = api.post({ sql, engine: 'athena' }).then((it) => [it.status, store.inFlight]);
    await vi.waitUntil(() => store.inFlight && query(), 20_000);
    query().states = ['SUCCEEDED'];
    await vi.waitUntil(() => athena.inputsOf('GetQueryResults').length, 20_000);
    expect(await within(answer, 100)).toBeUndefined();
    letThrough();
    expect(await answer).toEqual([200, 0]);
    expect(readdirSync(folder).filter((name) => name.endsWith('.partial'))).toEqual([]);
  });

  test('a function keeps to a budget that another instance stored', async () => {
    const { api, hotTier, setBudget, size } = await setUp();
    await setBudget('logs', size);
    expect([(await api.post({ sql })).rows, hotTier.files.usage.bytes]).toEqual([[[3]], size]);
  });

  test('`engine` forces either', async () => {
    const { api } = await setUp({ routing: { maxFiles: 0 } });
    expect(await api.post({ sql, engine: 'duckdb' })).toMatchObject({
      rows: [[3]],
      engine_reason: 'requested',
    });
    expect(await api.post({ sql: 'SELECT 1', engine: 'athena' })).toMatchObject(onAthena);
  });

  test.each([
    ['removed', (path) => rmSync(path)],
    ['damaged', (path) => writeFileSync(path, Buffer.alloc(statSync(path).size))],
  ])('a cached file that was %s is fetched again', async (_, harm) => {
    const { api, folder } = await setUp();
    await api.post({ sql });
    harm(join(folder, readdirSync(folder)[0]));
    expect(await api.post({ sql })).toMatchObject({ engine: 'duckdb', rows: [[3]] });
  });
});

describe.each([
  ['a function', true],
  ['a query node', false],
])('falling back in %s', (_, serverless) => {
  test('when DuckDB runs out of memory, unless it was asked for', async () => {
    const { api, athena } = await setUp({ serverless });
    expect((await api.post({ sql: greedySql, engine: 'duckdb' })).error.code).toBe('out_of_memory');
    expect(athena.queries.size).toBe(0);
    expect(await api.post({ sql: greedySql })).toMatchObject({
      ...onAthena,
      engine_reason: 'duckdb_out_of_memory',
    });
  });

  test('when its disk is taken, for our own queries too', async () => {
    const { api, service, store, hotTier } = await setUp({ serverless, sizeBytes: 10_000 });
    store.set('tables/other/1', Buffer.alloc(9900));
    await hotTier.files.lease([{ key: 'tables/other/1', size: 9900 }], signal);
    expect((await api.post({ sql, engine: 'duckdb' })).status).toBe(503);
    const caller = { principal: identify({ id: 'a', role: 'admin' }), signal };
    expect(await service.read({ sql }, caller)).toMatchObject({
      rows: [[77]],
      engineReason: 'duckdb_out_of_disk',
    });
  });

  test("never for the query's own fault, or a lost file", async () => {
    const { api, athena, store, files } = await setUp({ serverless });
    store.objects.delete(files[0].key);
    expect((await api.post({ sql })).status).toBe(503);
    expect((await api.post({ sql: "SELECT CAST('a' || 'b' AS bigint)" })).error.code).toBe('query_failed');
    expect(athena.queries.size).toBe(0);
  });

  test('and the query can then be polled and cancelled', async () => {
    const { api, query } = await setUp({ serverless, states: ['RUNNING'] });
    const { id } = await api.post({ sql: greedySql }, noWait);
    await vi.waitUntil(query, 20_000);
    expect(await api.poll(id, noWait)).toMatchObject({ status: 202, engine: 'athena' });
    await api.cancel(id);
    expect(query().states).toEqual(['CANCELLED']);
  });
});

test('a function gives a slow query to Athena, and stops DuckDB first', async () => {
  const start = vi.spyOn(DuckDbEngine.prototype, 'start');
  onTestFinished(() => start.mockRestore());
  const { api } = await setUp({ routing: { maxDuckDbMs: 100 } });
  expect(await api.post({ sql: endlessSql })).toMatchObject({
    ...onAthena,
    engine_reason: 'duckdb_out_of_time',
  });
  await expect((await start.mock.results[0].value).wait(0)).rejects.toMatchObject({
    code: 'query_cancelled',
  });
});

test('a query that is cancelled on DuckDB does not reach Athena', async () => {
  const { api, athena } = await setUp({ serverless: false });
  const { id } = await api.post({ sql: endlessSql }, noWait);
  expect([(await api.cancel(id)).state, athena.queries.size]).toEqual(['cancelled', 0]);
});

test("a spill that fills the disk counts as DuckDB's lack of room", () => {
  const error = new Error('IO Error: Could not write file "/tmp/spill/a.tmp": No space left on device');
  expect(duckDbFailure(error, '/tmp').message).toBe("DuckDB's disk is full.");
});

describe('explain', () => {
  test('counts what each kind of pruning removed and what is cached, and runs nothing', async () => {
    const { api, store, athena, clock, size } = await setUp();
    const body = { sql, start_time: clock.now() - 5 * 60_000 };
    const { files, ...explained } = await api.explain(body);
    expect(explained).toMatchObject({
      engine: 'duckdb',
      bytes: size,
      cached_bytes: 0,
      estimated_price_usd: 0,
    });
    expect(files).toEqual({
      total: 3,
      pruned_by_partition: 1,
      pruned_by_statistics: 1,
      pruned_by_index: 0,
      answered_by_aggregates: 0,
      to_read: 1,
      cached: 0,
    });
    expect([store.fetched(), athena.queries.size]).toEqual([[], 0]);
    await api.post(body);
    expect(await api.explain({ sql })).toMatchObject({
      files: { to_read: 3, cached: 1 },
      cached_bytes: size,
    });
  });

  test('gives the reason for Athena with its figures, and the price', async () => {
    const { api, athena, size } = await setUp({ routing: { maxFiles: 2 } });
    expect(await api.explain({ sql })).toMatchObject({
      engine: 'athena',
      engine_reason: 'too_many_files',
      explanation: 'It reads 3 files, and DuckDB is given at most 2.',
      bytes: 3 * size,
      estimated_price_usd: 0.00005,
    });
    expect(athena.queries.size).toBe(0);
    expect((await api.explain({ sql: 'SELECT 1 FROM nowhere' })).error.message).toContain('nowhere');
  });

  test.each([
    [0, 0.00005],
    [10_000_001, 0.000055],
    [1e12, 5],
  ])('Athena bills %i bytes as $%f', (bytes, price) => {
    expect(athenaPrice(bytes)).toBe(price);
  });
});
