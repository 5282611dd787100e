import { describe, expect, it } from 'vitest';
import { RequestError } from '../../shared/errors.ts';
import { keyColumn, lakeOf, logsWith } from './lake.ts';

const lake = lakeOf({
  logs: logsWith([keyColumn('http_route', 'string', 'http_route', ['http.route'])]),
  'otel-logs': logsWith([]),
});

async function errorOf(sql: string): Promise<RequestError> {
  const error = await lake.compile(sql).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(RequestError);
  expect(error.status).toBe(400);
  return error;
}

describe('anything but one SELECT over streams is refused by name', () => {
  it.each([
    ['INSERT INTO logs VALUES (1)', 'INSERT'],
    ['update logs set body = 1', 'UPDATE'],
    ['/* SELECT */ DELETE FROM logs', 'DELETE'],
    ['WITH a AS (SELECT 1) DELETE FROM logs', 'DELETE'],
    ['WITH a AS (DELETE FROM logs) SELECT 1', 'DELETE'],
    ['MERGE INTO logs USING logs ON true', 'MERGE'],
    ['OPTIMIZE logs REWRITE DATA', 'OPTIMIZE'],
    ['VACUUM logs', 'VACUUM'],
    ["UNLOAD (SELECT 1) TO 's3://b/'", 'UNLOAD'],
    ['CREATE TABLE t AS SELECT 1', 'CREATE'],
    ['DROP TABLE logs', 'DROP'],
    ['PREPARE p FROM SELECT 1', 'PREPARE'],
    ['EXECUTE p', 'EXECUTE'],
    ["EXECUTE IMMEDIATE 'SELECT 1'", 'EXECUTE IMMEDIATE'],
    ['DEALLOCATE PREPARE p', 'DEALLOCATE'],
    ['EXPLAIN ANALYZE SELECT 1', 'EXPLAIN ANALYZE'],
    ['SHOW TABLES', 'SHOW'],
    ['DESCRIBE logs', 'DESCRIBE'],
    ['SET threads = 1', 'SET'],
    ["COPY logs TO 'out.csv'", 'COPY'],
    ['SELECT 1 INTO t', 'SELECT INTO'],
    ['SELECT 1; SELECT 2', 'second statement'],
    ['SELECT * FROM information_schema.tables', 'information_schema.tables'],
    ['SELECT (SELECT 1 FROM logs, "a"."b"."c")', 'a.b.c'],
    ['TABLE other.logs', 'other.logs'],
    ["USING EXTERNAL FUNCTION f() RETURNS int LAMBDA 'l' SELECT f()", 'USING EXTERNAL FUNCTION'],
    ["SELECT * FROM TABLE(system.query(query => 'x'))", 'TABLE(...)'],
    ["SELECT * FROM read_csv('notes.csv')", 'read_csv'],
    ["SELECT * FROM 'notes.csv'", 'notes.csv'],
    ['SELECT "$path" FROM logs', '$path'],
    ['SELECT l."$file_size" FROM logs l', '$file_size'],
    ['SELECT * FROM "logs$history"', 'logs$history'],
    ['WITH FUNCTION f() RETURNS int RETURN 1 SELECT f()', 'WITH FUNCTION'],
    ['WITH SESSION a = 1 SELECT 1', 'WITH SESSION'],
  ])('%s', async (sql, named) => {
    expect(await errorOf(sql)).toMatchObject({
      code: 'refused_sql',
      message: expect.stringContaining(named),
    });
  });
});

it.each([
  'TABLE secret',
  'SELECT * FROM logs, secret',
  'SELECT * FROM ((secret))',
  'SELECT * FROM logs, LATERAL (TABLE secret)',
  'SELECT 1 ORDER BY (SELECT 1 FROM secret)',
  'SELECT sum(1) OVER (PARTITION BY EXISTS (TABLE secret))',
  'SELECT * FROM UNNEST(ARRAY[(SELECT 1 FROM secret)])',
  'WITH secret AS (SELECT * FROM secret) SELECT 1',
  'SELECT * FROM (WITH secret AS (SELECT 1) SELECT 1), secret',
  'WITH a AS (TABLE secret), secret AS (SELECT 1) TABLE a',
  'SELECT * FROM "../secret"',
  'SELECT * FROM duckdb_settings',
])('a table outside the catalog does not exist: %s', async (sql) => {
  expect(await errorOf(sql)).toMatchObject({
    code: 'unknown_stream',
    message: expect.not.stringContaining('Did you mean'),
  });
});

it.each(['current_setting', 'getenv', 'version', 'read_text', 'constructor', '__proto__', '"error"'])(
  '%s() is not on the allow-list',
  async (name) => expect((await errorOf(`SELECT ${name}('a')`)).code).toBe('unknown_function'),
);

it.each([
  ['', 'Line 1, column 1: The query is empty.'],
  [
    'SELECT body,\r\n  severity_txt FROM logs',
    'Line 2, column 3: Unknown column "severity_txt". Did you mean "severity_text"',
  ],
  ["SELECT '😀', nope", 'column 13'],
  ['SELECT "http.rout" FROM logs', 'Did you mean "http.route"?'],
  ['SELECT l.bodi FROM logs l', 'Did you mean "body"?'],
  ['SELECT * FROM logs WHERE body = "needle"', 'single quotes'],
  ['SELECT * FROM lgos', 'Unknown stream "lgos". Did you mean "logs"?'],
  ['SELECT * FROM otel-logs', 'needs double quotes'],
  ['SELECT date_trnc(1)', 'Did you mean "date_trunc"'],
  ['SELECT `body` FROM logs', 'Put names in double quotes'],
  ['SELECT $$a$$', 'dollar-quoted'],
  ["SELECT 'open", 'column 8: This string is never closed'],
  ['SELECT 1 /* open', 'comment is never closed'],
  ['SELECT body, FROM logs', 'Expected a value, but found "FROM"'],
  ['SELECT body FROM logs WHERE', 'found the end of the query'],
  ['SELECT body FROM logs a, logs b', 'ambiguous'],
  ['SELECT body, count(*) FROM logs', 'column 8: "body" must be in GROUP BY'],
  ['SELECT * FROM logs GROUP BY body', '"p_timestamp" must be in GROUP BY'],
  ['SELECT (SELECT l.body) FROM logs l GROUP BY flags', '"body" must be in GROUP BY'],
  ['SELECT count(*) FROM logs ORDER BY body', '"body" must be in GROUP BY'],
  ['SELECT 1 FROM logs WHERE count(*) > 1', 'cannot stand in WHERE'],
  ['SELECT max(count(*)) FROM logs', 'cannot stand in another aggregate'],
  ['SELECT count(*) FROM logs GROUP BY 1', 'GROUP BY cannot hold an aggregate'],
  ['SELECT rank() FROM logs', 'needs an OVER clause'],
  ['SELECT DISTINCT body FROM logs ORDER BY flags', 'only what is selected'],
  ['SELECT 1 ORDER BY 2', 'no column 2'],
  ['SELECT 1 UNION SELECT 1, 2', '1 and 2 columns'],
  ["SELECT 1 UNION SELECT 'a'", 'Column 1 of UNION must have one type'],
  ['SELECT 1 FROM logs WHERE flags', 'must be boolean, not bigint'],
  ["SELECT 1 FROM logs WHERE flags = 'many'", 'Expected a number'],
  ["SELECT 1 FROM logs WHERE p_timestamp > 'yesterday'", '"yesterday" is not a time'],
  ['SELECT 1 FROM logs WHERE p_timestamp > 5', 'Cannot compare timestamp with integer'],
  ["SELECT DATE '2026-02-30'", 'is not a time'],
  ["SELECT now() + INTERVAL '99999' YEAR", 'years 1 to 9999'],
  ['SELECT from_unixtime(1e15)', 'years 1 to 9999'],
  ["SELECT now() AT TIME ZONE 'Mars/Olympus'", 'is not a time zone'],
  ["SELECT date_trunc('fortnight', now())", 'not a unit of time'],
  ['SELECT lower(ARRAY[1])', 'lower() cannot take (array(integer)). It takes (varchar).'],
  ["SELECT json_extract('{}', 'a.b')", 'is not a JSON path'],
  ['SELECT reduce(ARRAY[0.5], 0, (s, x) -> s + x, s -> s)', 'must give bigint, not double'],
  ['WITH RECURSIVE t AS (SELECT * FROM t) SELECT 1', 'must be one UNION'],
  ['SELECT 1 LIMIT -1', 'whole number, zero or more'],
])('explains the mistake in %j', async (sql, explanation) => {
  expect((await errorOf(sql)).message).toContain(explanation);
});

it('refuses a column in the step of reduce, which DuckDB may read from the wrong row', async () => {
  const folding = (step: string) => `SELECT reduce(ARRAY[1, 2], severity_number, ${step}, s -> s) FROM logs`;
  expect((await errorOf(folding('(s, x) -> s + x * severity_number'))).message).toMatch(
    /not "severity_number"/,
  );
  await expect(
    lake.compile(folding('(S, x) -> s + transform(ARRAY[x], y -> y + x)[1]')),
  ).resolves.toBeDefined();
});
