import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RequestError } from '../../shared/errors.ts';
import { extendedQueries, plainQueries } from './everyday-queries.ts';
import { keyColumn, lakeOf, logsWith } from './lake.ts';

const status = [keyColumn('status', 'int'), keyColumn('status_string', 'string', 'status')];
const lake = lakeOf({
  logs: logsWith(status, [{ flags: 1, status: 4 }]),
  traces: logsWith([]),
  metrics: logsWith([]),
});

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index));
const nest = (depth: number, core: string, wrap: (inner: string) => string) =>
  times(depth, () => '').reduce(wrap, core);

it.each([
  ['parentheses', `SELECT ${'('.repeat(50_000)}1${')'.repeat(50_000)}`],
  ['open parentheses', `SELECT * FROM ${'('.repeat(100_000)}`],
  ['subqueries', nest(1000, 'SELECT 1', (inner) => `SELECT * FROM (${inner})`)],
  ['NOT', `SELECT ${'NOT '.repeat(50_000)}true`],
  ['signs', `SELECT ${'- '.repeat(50_000)}1`],
  ['a sum', `SELECT 1${' + 1'.repeat(50_000)}`],
  ['sums in sums', `SELECT ${nest(90, '1', (inner) => `(${inner}${' + 1'.repeat(100)})`)}`],
  ['casts', `SELECT 1${'::int'.repeat(10_000)}`],
  ['types', `SELECT CAST(1 AS ${nest(1000, 'int', (inner) => `array(${inner})`)})`],
  ['joins', `SELECT 1 FROM logs${', logs'.repeat(10_000)}`],
  ['set operators', `SELECT 1${' UNION SELECT 1 EXCEPT SELECT 1'.repeat(2000)}`],
  ['doubling stars', nest(30, 'SELECT * FROM logs', (inner) => `SELECT *, * FROM (${inner})`)],
  [
    'doubling rows',
    nest(60, 'SELECT 1 AS r', (inner) => `SELECT ROW(r, r) AS r FROM (${inner}) WHERE r = r`),
  ],
  ['lambdas', `SELECT ${nest(30, '1', (inner) => `transform(ARRAY[1], x -> ${inner})[1]`)}`],
  ['arrays', `SELECT ${nest(30, '1', (inner) => `ARRAY[${inner}]`)}`],
  ['length', `SELECT '${'é'.repeat(200_000)}'`],
])('refuses too much of: %s', async (_, sql) => {
  await expect(lake.compile(sql)).rejects.toMatchObject({ status: 400, code: 'query_too_large' });
});

it.each([
  ['OR', `SELECT count(*) FROM logs WHERE ${times(3000, (n) => `flags = ${n}`).join(' OR ')}`],
  ['AND', `SELECT count(*) FROM logs WHERE ${times(1000, (n) => `flags <> ${n + 2}`).join(' AND ')}`],
  ['IN', `SELECT count(*) FROM logs WHERE flags IN (${times(20_000, String)})`],
  ['IN over a mixed key', `SELECT count(*) FROM logs WHERE status IN (${times(5000, String)}, 'timeout')`],
  ['UNION', times(300, () => 'SELECT 1').join(' UNION ')],
  ['||', `SELECT sign(length(${times(3000, () => 'p_date').join(' || ')})) FROM logs`],
  ['CASE', `SELECT CASE ${times(1000, (n) => `WHEN flags = ${n} THEN ${n}`).join(' ')} END FROM logs`],
])('runs a long list of %s', async (_, sql) => {
  expect(await lake.rows(sql)).toEqual([[1]]);
  expect((await lake.compile(sql)).print('athena', () => 'logs')).toContain('SELECT');
});

it.each([
  ['flags', (x) => `greatest(${x}, 0)`, 1],
  ['flags', (x) => `nullif(${x}, 0)`, 1],
  ['flags', (x) => `(1 / ${x})`, 1],
  ['flags', (x) => `ARRAY[${x}][1]`, 1],
  ['flags', (x) => `CAST(CAST(${x} AS varchar) AS bigint)`, 1],
  ['flags', (x) => `if(${x} BETWEEN 0 AND 5, 1, 0)`, 1],
  ['p_date', (x) => `substr(${x}, 1, 1)`, '2'],
  ['status', (x) => `((${x} + 4) / 2)`, 4],
  ['p_date', (x) => `reverse(${x})`, '2026-03-10'],
  ['status', (x) => `abs(${x})`, 4],
  ['status', (x) => `coalesce(if(${x} >= status, status), 0)`, '4'],
])('prints nested uses of %s in linear space: %s', async (core, wrap, answer) => {
  const query = (depth: number) => `SELECT ${nest(depth, core, wrap)} FROM logs`;
  for (const dialect of ['athena', 'duckdb'] as const) {
    const length = async (depth: number) =>
      (await lake.compile(query(depth))).print(dialect, () => 'logs').length;
    expect(await length(40)).toBeLessThan(3 * (await length(20)));
  }
  expect(await lake.rows(query(20))).toEqual([[answer]]);
});

it('refuses a long parameter that is mentioned often', async () => {
  const compiling = lake.compile(`SELECT ${times(50_000, () => '$1')}`, { params: ['a'.repeat(1_000_000)] });
  await expect(compiling).rejects.toMatchObject({ code: 'query_too_large' });
});

it('refuses to print more than Athena takes', async () => {
  const compiled = await lake.compile(`SELECT ${times(800, (n) => `status + ${n}`)} FROM logs`);
  expect(() => compiled.print('athena', () => 'logs')).toThrow(RequestError);
});

it('meets any damaged query with a RequestError, or compiles it', async () => {
  const tokens = [...plainQueries, ...extendedQueries].map((sql) => sql.match(/'[^']*'|\w+|\S/g) ?? []);
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...new Set(tokens.flat()))), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(fc.constantFrom(...tokens), edits, async (query, changes) => {
    const damaged = changes.reduce(
      (list, [at, count, token]) => list.toSpliced(at % list.length, count, token),
      query,
    );
    await lake.compile(damaged.join(' ')).catch((error) => expect(error).toBeInstanceOf(RequestError));
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});
