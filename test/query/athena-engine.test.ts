import { describe, expect, onTestFinished, test } from 'vitest';
import { AthenaEngine } from '../../shared/aws/athena-engine.ts';
import { queryLimits } from '../../shared/limits.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { rawPlan } from './lake.ts';
import { mockAthena } from './mock-athena.ts';
import { valueCases } from './value-cases.ts';

const plan = rawPlan('SELECT 1');
const throttled = { __type: 'ThrottlingException', message: 'Rate exceeded' };
const tooMany = { __type: 'TooManyRequestsException', Message: 'You have exceeded the limit' };
const failed = (ErrorMessage, ErrorCategory = 2, Retryable = false) => ({
  State: 'FAILED',
  StateChangeReason: ErrorMessage,
  AthenaError: { ErrorCategory, ErrorMessage, Retryable },
});
const passingFault = failed('Amazon Athena experienced an internal error', 1, true);
const numbers = (count) => Array.from({ length: count }, (_, index) => [String(index)]);

async function setUp(...scripts) {
  const athena = await mockAthena(...scripts);
  onTestFinished(athena.close);
  const clock = new ManualClock();
  const engineWith = (attempts?) =>
    new AthenaEngine({ client: athena.client(attempts), database: 'lake', workGroup: 'group', clock });
  const engine = engineWith();
  const run = async (given = plan) => (await engine.start(given)).wait(queryLimits.maxWaitMs);
  return { athena, clock, engine, engineWith, run };
}

test('gives each value as DuckDB does', async () => {
  const types = valueCases.map(([, type]) => type);
  const { run } = await setUp({
    columns: types.map((Type) => ({ Type })),
    rows: [valueCases.map(([, , text]) => text)],
  });
  const result = await run(rawPlan('SELECT 1', types));
  expect(result.rows).toEqual([valueCases.map(([, , , expected]) => expected)]);
  expect(result).toMatchObject({ bytesScanned: 12_345, elapsedMs: 700, truncated: false });
});

describe('starting', () => {
  test('a lost response does not start a second query', async () => {
    const { athena, engineWith } = await setUp();
    athena.faults.StartQueryExecution = ['drop'];
    await engineWith(3).start(plan);
    const [first, second] = athena.inputsOf('StartQueryExecution');
    expect(first).toMatchObject({ WorkGroup: 'group', QueryExecutionContext: { Database: 'lake' } });
    expect(second).toEqual(first);
    expect(athena.queries.size).toBe(1);
  });

  test('waits for a slot, but not for ever', async () => {
    const { athena, run } = await setUp({ rows: [['1']] });
    athena.faults.StartQueryExecution = [tooMany, throttled];
    expect((await run()).rows).toEqual([[1]]);
    athena.faults.StartQueryExecution = Array(10).fill(tooMany);
    await expect(run()).rejects.toThrow("Athena is at the account's quota");
  });

  test('a missing permission is not the query’s fault', async () => {
    const { athena, run } = await setUp();
    athena.faults.StartQueryExecution = [
      { __type: 'AccessDeniedException', Message: 'arn:aws:iam::1:role/x' },
    ];
    await expect(run()).rejects.toMatchObject({ name: 'UnavailableError' });
  });

  test('refuses a statement that is too long without calling Athena', async () => {
    const { athena, run } = await setUp();
    const long = rawPlan(`SELECT '${'é'.repeat(queryLimits.maxSqlBytes / 2)}'`);
    await expect(run(long)).rejects.toMatchObject({ status: 400, code: 'query_too_long' });
    expect(athena.queries.size).toBe(0);
  });
});

describe('polling', () => {
  test('follows a query back to QUEUED, and through throttling', async () => {
    const states = ['QUEUED', 'RUNNING', 'QUEUED', 'RUNNING', 'SUCCEEDED'];
    const { athena, run } = await setUp({ states, rows: [['1']] });
    Object.assign(athena.faults, { GetQueryExecution: [throttled], GetQueryResults: [throttled] });
    expect((await run()).rows).toEqual([[1]]);
  });

  test('backs off, and returns when its time is up', async () => {
    const { athena, clock, run } = await setUp({ states: ['RUNNING'] });
    const startedAt = clock.now();
    expect(await run()).toBeUndefined();
    expect(clock.now() - startedAt).toBe(queryLimits.maxWaitMs);
    expect(athena.inputsOf('GetQueryExecution').length).toBeLessThan(35);
  });

  test('restarts after a passing fault, once however many processes see it', async () => {
    const { athena, engine, engineWith } = await setUp({ states: [passingFault] }, { states: ['RUNNING'] });
    const execution = await engine.start(plan);
    expect(await execution.wait(0)).toBeUndefined();
    await engineWith().resume(execution.token, plan.shape).cancel();
    expect([...athena.queries.values()].map(({ states }) => states)).toEqual([[passingFault], ['CANCELLED']]);
  });

  test('gives up on a fault that keeps coming', async () => {
    const { athena, run } = await setUp(...Array(10).fill({ states: [passingFault] }));
    await expect(run()).rejects.toMatchObject({ name: 'UnavailableError' });
    expect(athena.queries.size).toBe(3);
  });

  test.each([
    [failed('DIVISION_BY_ZERO: Division by zero'), 'query_failed', /^The query failed: Division by zero$/],
    [failed('TYPE_MISMATCH: line 1:412: Cannot apply'), 'query_failed', /^The query failed: Cannot apply$/],
    [
      { State: 'CANCELLED', StateChangeReason: 'Bytes scanned limit was exceeded' },
      'scan_too_large',
      /scan cap/,
    ],
    [{ State: 'CANCELLED', StateChangeReason: 'Query timeout' }, 'query_timeout', /1800 s/],
    [{ State: 'CANCELLED', StateChangeReason: 'Query cancelled by user' }, 'query_cancelled', /cancelled/],
    [failed('Query exhausted resources at this scale factor'), 'out_of_memory', /Narrow/],
    [failed('HIVE_BAD_DATA: Not valid Parquet: s3://bucket/x'), undefined, /^Athena could not run[^/]*$/],
    [failed("TABLE_NOT_FOUND: line 1:15: Table 'lake.x' does not exist"), undefined, /^Athena could not run/],
  ])('explains %j', async (status, code, message) => {
    const { run } = await setUp({ states: [status] });
    const error = await run().catch((thrown) => thrown);
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
  });
});

describe('paging', () => {
  test('drops the header from the first page only', async () => {
    const { run } = await setUp({ rows: numbers(2500) });
    expect((await run()).rows).toEqual(numbers(2500).map(([text]) => [Number(text)]));
  });

  test('fetches no page past the limit', async () => {
    const { athena, run } = await setUp({ rows: numbers(5000) });
    const result = await run(rawPlan('SELECT 1', ['bigint'], { maxRows: 1200 }));
    expect([result.rows.length, result.truncated]).toEqual([1200, true]);
    expect(athena.inputsOf('GetQueryResults')).toHaveLength(2);
  });

  test('slow pages go to the next poll, and are cut short only when a whole poll cannot read them', async () => {
    const { athena, clock, engine } = await setUp({ states: ['RUNNING', 'SUCCEEDED'], rows: numbers(5000) });
    athena.hooks.onCall = (operation) => {
      if (operation === 'GetQueryResults') clock.time += 10_000;
    };
    const execution = await engine.start(plan);
    expect(await execution.wait(queryLimits.maxWaitMs)).toBeUndefined();
    const result = await execution.wait(queryLimits.maxWaitMs);
    expect([result.rows.length, result.truncated]).toEqual([2999, true]);
  });
});
