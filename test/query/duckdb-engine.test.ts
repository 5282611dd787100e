import { afterAll, describe, expect, test } from 'vitest';
import { queryLimits } from '../../shared/limits.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { rawPlan, temporaryFolder } from './lake.ts';
import { valueCases } from './value-cases.ts';

const folder = await temporaryFolder();
const engines = [];
const engineWith = (options = {}) => {
  engines.push(new DuckDbEngine({ store: new MemoryStore(), scratchFolder: folder.path, ...options }));
  return engines.at(-1);
};
const engine = engineWith();
const run = async (plan, on = engine) => (await on.start(plan)).wait(100_000);
const endless = rawPlan('SELECT sum(hash(i)) FROM range(100000000000000) t(i)');

afterAll(async () => {
  await Promise.all(engines.map((each) => each.close()));
  await folder.remove();
});

test.each(valueCases)('gives %s its value in the API', async (sql, type, _athena, expected) => {
  expect((await run(rawPlan(`SELECT ${sql}`, [type]))).rows).toEqual([[expected]]);
});

test('keeps the order of rows that many threads made', async () => {
  const sql = 'SELECT i::VARCHAR FROM range(300000) t(i) ORDER BY i * 7919 % 300000 LIMIT 300000';
  const { rows } = await run(rawPlan(sql, ['varchar']));
  expect(rows).toHaveLength(300_000);
  expect(rows.every(([text], index) => (Number(text) * 7919) % 300_000 === index)).toBe(true);
});

describe('limits on an answer', () => {
  const unending = 'SELECT i FROM range(100000000000000) t(i)';

  test('stops reading at the row limit', async () => {
    expect(await run(rawPlan(unending, ['bigint'], { maxRows: 2 }))).toMatchObject({
      rows: [[0], [1]],
      truncated: true,
    });
  });

  test('stops reading at the byte limit', async () => {
    const { rows, truncated } = await run(rawPlan(unending, ['bigint'], { maxBytes: 30_000 }));
    expect(truncated).toBe(true);
    expect(JSON.stringify(rows).length).toBeGreaterThan(29_990);
    expect(JSON.stringify(rows).length).toBeLessThanOrEqual(30_001);
  });

  test('frees the memory of the rows that it left', async () => {
    const sql = "SELECT repeat('x', 100) || i FROM range(200000) t(i) ORDER BY -i";
    await run(rawPlan(sql, ['varchar'], { maxRows: 1 }));
    expect((await run(rawPlan('SELECT sum(memory_usage_bytes) FROM duckdb_memory()'))).rows).toEqual([[0]]);
  });

  test('is not truncated when the rows just fit', async () => {
    const result = await run(rawPlan('FROM range(2048)', ['bigint'], { maxRows: 2048 }));
    expect([result.rows.length, result.truncated]).toEqual([2048, false]);
  });
});

describe('failures', () => {
  test('a bad cast is the query’s fault, and shows none of the statement', async () => {
    const error = await run(rawPlan("SELECT secret::INT FROM (VALUES ('abc')) t(secret)")).catch((e) => e);
    expect(error).toMatchObject({ status: 400, code: 'query_failed' });
    expect(error.message).toBe("The query failed: Could not convert string 'abc' to INT32");
  });

  test('a failure after many rows were streamed is not taken for their end', async () => {
    const sql = "SELECT (CASE WHEN i = 400000 THEN 'late' ELSE '1' END)::BIGINT FROM range(500000) t(i)";
    await expect(run(rawPlan(sql))).rejects.toMatchObject({
      status: 400,
      message: expect.stringContaining("'late'"),
    });
  });

  test('running out of memory says what to change', async () => {
    const small = engineWith({ memoryBytes: 16 * 2 ** 20 });
    const failure = run(rawPlan('SELECT len(list(i)) FROM range(100000000) t(i)'), small);
    await expect(failure).rejects.toMatchObject({ status: 400, code: 'out_of_memory' });
    expect((await run(rawPlan('SELECT 1'), small)).rows).toEqual([[1]]);
  });

  test('a sort larger than memory spills', async () => {
    const small = engineWith({ memoryBytes: 64 * 2 ** 20 });
    const sql = "SELECT repeat('x', 100) || i FROM range(1000000) t(i) ORDER BY -i";
    const { rows } = await run(rawPlan(sql, ['varchar'], { maxRows: 1 }), small);
    expect(rows).toEqual([[`${'x'.repeat(100)}999999`]]);
  });

  test('a query is stopped at the time limit', async () => {
    await expect(run(endless, engineWith({ timeoutMs: 50 }))).rejects.toMatchObject({
      code: 'query_timeout',
    });
  });
});

describe('a plan with aggregates', () => {
  const aggregates = { plain: rawPlan('SELECT 2'), percentileError: 0.01, files: 1, timelineBytes: 0 };

  test('states the error of its percentiles', async () => {
    expect(await run({ ...rawPlan('SELECT 1'), aggregates })).toMatchObject({
      rows: [[1]],
      percentileError: 0.01,
    });
  });

  test('is answered exactly, from data files, when one is lost', async () => {
    const fileSizes = new Map([['tables/t/lost', 10]]);
    const result = await run({ ...rawPlan('SELECT 1'), fileSizes, aggregates });
    expect(result).toMatchObject({ rows: [[2]], percentileError: undefined, bytesScanned: 0 });
  });
});

describe('turns', () => {
  test('a query waits for a turn, and can be cancelled running or waiting', async () => {
    const start = () => engine.start(endless);
    const running = await Promise.all(Array.from({ length: queryLimits.maxConcurrentQueries }, start));
    const [abandoned, quick] = [await start(), await engine.start(rawPlan('SELECT 1'))];
    expect(await quick.wait(100)).toBeUndefined();

    await abandoned.cancel();
    await expect(abandoned.wait(0)).rejects.toMatchObject({ code: 'query_cancelled' });
    await running[0].cancel();
    expect((await quick.wait(100_000)).rows).toEqual([[1]]);

    await engine.close();
    for (const execution of running) {
      await expect(execution.wait(0)).rejects.toMatchObject({ code: 'query_cancelled' });
    }
  });
});
