import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { afterAll, describe, expect, test } from 'vitest';
import { queryLimits } from '../../shared/limits.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { apiOf, folderStore, lakeIn, ns, temporaryFolder } from './lake.ts';

const folder = await temporaryFolder();
const lake = lakeIn(await folderStore(join(folder.path, "it's [my] d*ta=1")));
const engines = [new DuckDbEngine({ store: lake.store })];
const api = apiOf(createQueryService({ ...lake, engines }));
afterAll(() => engines[0].close().then(folder.remove));

const noon = ns('2026-01-01T12:00:00Z');
const files = await lake.write(
  'logs',
  [
    { p_time_ns: noon, service_name: 'cart', body: 'first' },
    { p_time_ns: noon + 1n, service_name: 'cart', body: "it's second" },
  ],
  [{ p_time_ns: ns('2026-01-02T12:00:00Z'), service_name: 'shop', body: 'third', attempts: 3n }],
);
await lake.write('Team-Owners', [{ p_time_ns: noon, service_name: 'cart', team: 'red' }]);
const bodies = async (fields) =>
  (await api.post({ sql: 'SELECT body FROM logs ORDER BY p_time_ns', ...fields })).rows.flat();

test('answers with the fields of the contract', async () => {
  const { bytes } = await api.post({
    sql: 'SELECT p_timestamp, p_time_ns, p_date, attempts FROM logs ORDER BY 2 DESC LIMIT 2',
  });
  expect(JSON.parse(bytes)).toEqual({
    columns: [
      { name: 'p_timestamp', type: expect.stringMatching(/^timestamp/) },
      { name: 'p_time_ns', type: 'bigint' },
      { name: 'p_date', type: 'varchar' },
      { name: 'attempts', type: 'bigint' },
    ],
    rows: [
      ['2026-01-02T12:00:00.000Z', '1767355200000000000', '2026-01-02', 3],
      ['2026-01-01T12:00:00.000Z', '1767268800000000001', '2026-01-01', null],
    ],
    total_rows: 2,
    truncated: false,
    execution_time_ms: expect.any(Number),
    engine: 'duckdb',
    engine_reason: 'only_engine',
    price_usd: 0,
    files_scanned: 2,
    bytes_scanned: files[0].size + files[1].size,
  });
});

describe('streams', () => {
  const join = 'SELECT team, count(*) FROM logs JOIN "Team-Owners" USING (service_name) GROUP BY 1';

  test('can be joined', async () => {
    expect((await api.post({ sql: join })).rows).toEqual([['red', 2]]);
  });

  test('that a caller may not use look as if they did not exist', async () => {
    const guest = { 'x-api-key': 'guest' };
    const hidden = await api.post({ sql: 'SELECT 1 FROM "Team-Owners"' }, guest);
    const missing = await api.post({ sql: 'SELECT 1 FROM "Team-Ownerz"' }, guest);
    expect(hidden.status).toBe(400);
    expect(hidden.error.message).toBe(missing.error.message.replace('Ownerz', 'Owners'));
    expect((await api.post({ sql: join }, guest)).status).toBe(400);
    expect((await api.post({ sql: 'SELECT 1 FROM "Team-Ownerz"' })).error.message).toContain('Team-Owners');
  });

  test('read as empty before their first commit', async () => {
    await lake.streams.ensure('fresh', 'metrics');
    expect(await api.post({ sql: 'SELECT * FROM fresh' })).toMatchObject({ rows: [], files_scanned: 0 });
    expect((await api.post({ sql: 'SELECT count(*), max(value) FROM fresh' })).rows).toEqual([[0, null]]);
  });

  test('are read at one version, however often a query names them', async () => {
    await lake.write('busy', [{ p_time_ns: noon }]);
    const tables = {
      of: (stream) => ({
        async refresh() {
          await lake.write('busy', [{ p_time_ns: noon }]);
          return lake.tables.of(stream).refresh();
        },
      }),
    };
    const sql = 'SELECT (SELECT count(*) FROM busy), (SELECT count(*) FROM busy)';
    const answer = await apiOf(createQueryService({ ...lake, tables, engines })).post({ sql });
    expect(answer).toMatchObject({ rows: [[2, 2]], files_scanned: 2 });
  });
});

describe('a time range', () => {
  test('includes its start and not its end, to the nanosecond', async () => {
    const second = '2026-01-01T12:00:00.000000001Z';
    expect(await bodies({ end_time: second })).toEqual(['first']);
    expect(await bodies({ start_time: second, end_time: '2026-01-02' })).toEqual(["it's second"]);
    const asNumber = await api.post(`{"sql": "SELECT count(*) FROM logs", "start_time": ${noon + 1n}}`);
    expect(asNumber.rows).toEqual([[2]]);
  });

  test('skips files', async () => {
    const answer = await api.post({ sql: 'SELECT count(*) FROM logs', start_time: '2026-01-02' });
    expect(answer).toMatchObject({ rows: [[1]], files_scanned: 1, bytes_scanned: files[1].size });
  });

  test('may be relative, far off or null', async () => {
    await lake.write(
      'recent',
      ...[5, 50].map((minutes) => [{ p_time_ns: BigInt(Date.now() - minutes * 60_000) * 1_000_000n }]),
    );
    expect(
      (await api.post({ sql: 'SELECT count(*) FROM recent', start_time: '30m', end_time: 'now' })).rows,
    ).toEqual([[1]]);
    expect(
      await bodies({ start_time: '0001-01-01T00:00:00Z', end_time: '9999-12-31T23:59:59Z' }),
    ).toHaveLength(3);
    expect(await bodies({ start_time: null, params: null, limit: null, format: null })).toHaveLength(3);
  });
});

test.each([
  ['body = ? AND p_time_ns = ?', `["it's second", ${noon + 1n}]`],
  ['p_time_ns IN (?)', `[[1, ${noon + 1n}]]`],
  ['p_time_ns = :at', `{"at": ${noon + 1n}}`],
  ['p_time_ns = ?', `[{"value": "${noon + 1n}", "type": "Int64"}]`],
  ['body = :text', `[{"name": "text", "value": "it's second", "type": "String"}]`],
])('takes parameters for %s', async (where, params) => {
  const answer = await api.post(`{"sql": "SELECT body FROM logs WHERE ${where}", "params": ${params}}`);
  expect(answer.rows ?? answer.error).toEqual([["it's second"]]);
});

test('says when a limit left rows out', async () => {
  const limited = async (limit, sql = 'SELECT 1 FROM logs') => {
    const { total_rows, truncated } = await api.post({ sql, limit });
    return [total_rows, truncated];
  };
  expect(await limited(0)).toEqual([0, true]);
  expect(await limited(2)).toEqual([2, true]);
  expect(await limited(3)).toEqual([3, false]);
  expect(await limited(2, 'SELECT 1 FROM logs LIMIT 2')).toEqual([2, false]);
  const many = 'SELECT n FROM logs CROSS JOIN UNNEST(sequence(1, 10000)) AS t(n)';
  expect(await limited(undefined, many)).toEqual([queryLimits.defaultRows, true]);
});

test.each(['json', 'csv', 'arrow'])('keeps a %s answer inside what Lambda can send', async (format) => {
  const serverless = apiOf(createQueryService({ ...lake, engines, serverless: true }));
  const sql = 'SELECT ? FROM UNNEST(sequence(1, 1000)) AS t(n)';
  const { bytes, headers } = await serverless.post({ sql, format, params: ['é'.repeat(5000)] });
  expect(bytes.length / queryLimits.maxLambdaResultBytes).toBeGreaterThan(0.9);
  expect(bytes.length).toBeLessThanOrEqual(queryLimits.maxLambdaResultBytes);
  expect(headers['x-lakelet-truncated']).toBe('true');
});

test('sends CSV and Arrow with their counters in headers', async () => {
  const request = { sql: 'SELECT body, attempts FROM logs ORDER BY p_time_ns DESC', limit: 2 };
  const csv = await api.post({ ...request, format: 'csv' });
  const arrow = await api.post({ ...request, format: 'arrow' });
  expect(csv.bytes.toString()).toBe("body,attempts\r\nthird,3\r\nit's second,\r\n");
  expect([...tableFromIPC(arrow.bytes).getChild('attempts')]).toEqual([3n, null]);
  for (const { headers } of [csv, arrow]) {
    expect(headers).toMatchObject({
      'x-lakelet-total-rows': '2',
      'x-lakelet-truncated': 'true',
      'x-lakelet-engine': 'duckdb',
      'x-lakelet-files-scanned': '2',
    });
  }
});

test.each([
  [{ sql: ' ' }, '"sql": expected a SELECT'],
  [{ limt: 5 }, 'Did you mean "limit"?'],
  [{ limit: -1 }, '"limit": expected a whole number from 0 to 1000000.'],
  [{ limit: '5' }, '"limit": expected a whole number'],
  [{ format: 'xml' }, '"format": expected one of "json"|"csv"|"arrow".'],
  [{ engine: 'athena' }, 'This server has no athena engine, only duckdb.'],
  [{ start_time: 'yesterday' }, 'start_time "yesterday" is not a time.'],
  [{ end_time: true }, '"end_time": expected a time'],
  [{ start_time: '1h', end_time: '2h' }, 'is after end_time'],
  [{ params: 'a' }, '"params": expected a list of values'],
  [{ params: [{ nme: 'a', value: 1 }] }, 'item 1 is an object, so it needs "value"'],
  [{ params: [{ name: 'a' }] }, 'item 1 is an object, so it needs "value"'],
  [{ params: [{ value: '1.5', type: 'int' }] }, 'item 1 is "1.5", which is not of type int.'],
  [{ params: [{ value: 1, type: 'blob' }] }, 'unknown type "blob"'],
  [{ params: [{ value: '9223372036854775808', type: 'bigint' }] }, 'does not fit in a 64-bit integer'],
  [{ params: [{ name: 'a', value: 1 }, 2] }, 'either every item has a name, or none has'],
  [{ params: { a: { b: 1 } } }, '"a" must be text, a number'],
  [{ sql: "SELECT CAST(body AS bigint) FROM logs WHERE body = 'third'" }, 'to bigint'],
  [{ sql: 'SELECT 1 / (attempts - 3) FROM logs' }, 'ivision by zero'],
])('refuses %j', async (fields, message) => {
  const { status, error } = await api.post({ sql: 'SELECT 1', ...fields });
  expect([status, error?.message]).toEqual([400, expect.stringContaining(message)]);
  expect(error.message).not.toMatch(/lakelet-query|parquet|LINE/);
});

test.each([
  ['damaged', (key) => writeFile(lake.store.localPath(key), 'not a Parquet file at all')],
  ['missing', (key) => lake.store.delete([key])],
])('a %s file is a 503 that shows no path', async (stream, spoil) => {
  const [{ key }] = await lake.write(stream, [{ p_time_ns: noon }]);
  await spoil(key);
  const { status, error } = await api.post({ sql: `SELECT p_time_ns FROM ${stream}` });
  expect([status, error.message]).toEqual([
    503,
    'DuckDB could not read a data file. The server log says which.',
  ]);
});
