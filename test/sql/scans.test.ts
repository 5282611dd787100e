import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compilePredicate } from '../../shared/sql/compile-predicate.ts';
import type { ScanFilter } from '../../shared/sql/compiled-query.ts';
import { connection, keyColumn, lakeOf, logsWith, now, relationOf } from './lake.ts';

const nanoseconds = (time: string) => BigInt(Date.parse(time)) * 1_000_000n;
const rows = [1, 2, 3, 4].map((flags) => ({
  flags,
  service_name: [null, 'a', 'b', 'a'][flags - 1],
  p_date: `2026-03-0${flags}`,
  p_timestamp: `2026-03-0${flags}T00:00:00Z`,
  p_time_ns: nanoseconds(`2026-03-0${flags}T00:00:00Z`) + 500n,
  [flags % 2 ? 'status' : 'status_string']: flags * 100,
}));
const logs = logsWith([keyColumn('status', 'int'), keyColumn('status_string', 'string', 'status')], rows);
const lake = lakeOf({ logs });

const written = (filters: readonly ScanFilter[]) =>
  filters
    .filter(({ column }) => !column.startsWith('p_time'))
    .map((it) => `${it.column} ${it.operator} ${it.values}`)
    .join('; ');

it.each([
  ['SELECT count(*) FROM logs', ['p_timestamp']],
  ['SELECT body FROM logs WHERE flags > 1 ORDER BY span_id', ['body', 'span_id', 'flags']],
  ['WITH l AS (SELECT * FROM (SELECT * FROM logs LIMIT 5)) SELECT body FROM l', ['body']],
  ['SELECT status FROM logs', ['status', 'status_string']],
  ['SELECT status_string FROM logs', ['status_string']],
])('%s reads only %j', async (sql, expected) => {
  expect((await lake.compile(sql)).scans[0].columns.map(({ name }) => name)).toEqual(expected);
});

it.each([
  ["logs WHERE service_name = 'a' AND 2 < flags", ['service_name in a; flags > 2']],
  ["logs WHERE trace_id IN ('a', NULL) OR trace_id = 'b'", ['trace_id in a,b']],
  ["logs WHERE p_timestamp > now() - INTERVAL '1' DAY", ['p_date >= 2026-03-09']],
  [
    "logs WHERE p_timestamp BETWEEN '2026-03-01 23:00' AND date_trunc('month', now()) + INTERVAL '3' DAY",
    ['p_date >= 2026-03-01; p_date <= 2026-03-04'],
  ],
  ['logs WHERE date(p_timestamp) = current_date', ['p_date in 2026-03-10']],
  ["logs WHERE p_date >= date_format(date_add('day', -2, now()), '%Y-%m-%d')", ['p_date >= 2026-03-08']],
  ['logs WHERE flags > 1e3', ['flags > 1000']],
  ['logs WHERE p_date < current_date', ['p_date < 2026-03-10']],
  ['(SELECT * FROM logs) WHERE flags = 1', ['flags in 1']],
  ['(WITH l AS (TABLE logs) SELECT * FROM l) WHERE flags = 1', ['flags in 1']],
  ['logs a LEFT JOIN logs b ON a.flags = 1 AND b.flags = 2', ['', 'flags in 2']],
  ['logs a FULL JOIN logs b ON a.flags = 1 WHERE b.flags = 2', ['', 'flags in 2']],
  ["logs WHERE flags = 1 OR body = 'a'", ['']],
  ['logs WHERE NOT flags = 1 AND status = 1', ['']],
  ['(SELECT * FROM logs LIMIT 1) WHERE flags = 1', ['']],
  ['(SELECT flags, rank() OVER (ORDER BY body) FROM logs) WHERE flags = 1', ['']],
  ['(WITH l AS (TABLE logs) SELECT a.flags FROM l a, l b) WHERE flags = 1', ['']],
  ['logs a WHERE NOT EXISTS (SELECT 1 FROM logs WHERE a.flags = 1)', ['', '']],
  ["logs WHERE date(p_timestamp AT TIME ZONE 'Asia/Tokyo') = current_date", ['']],
])('FROM %s is filtered by %j', async (from, expected) => {
  expect((await lake.compile(`SELECT 1 FROM ${from}`)).scans.map(({ filters }) => written(filters))).toEqual(
    expected,
  );
});

it('gives the same rows when every scan drops what its filters rule out', async () => {
  const operator = fc.constantFrom('=', '<', '<=', '>', '>=', '<>');
  const operands = fc.constantFrom(
    ['#.flags', '2'],
    ['#.service_name', "'a'"],
    ['#.p_time_ns', String(rows[1].p_time_ns)],
    ['#.p_timestamp', "TIMESTAMP '2026-03-02 00:00:00'"],
    ['#.p_timestamp', "'2026-03-02T00:00:00.0004Z'"],
    ['#.p_date', "TIMESTAMP '2026-03-02 12:00:00'"],
    ['date(#.p_timestamp)', "TIMESTAMP '2026-03-02 12:00:00'"],
    ['CAST(date(#.p_timestamp) AS timestamp)', "DATE '2026-03-02'"],
  );
  const atom = fc
    .tuple(fc.constantFrom('a', 'b'), operands, operator)
    .map(([side, [column, constant], sign]) => `${column.replace('#', side)} ${sign} ${constant}`);
  const condition = fc.oneof(
    atom,
    fc.tuple(atom, fc.constantFrom('AND', 'OR', 'AND NOT'), atom).map((it) => it.join(' ')),
    fc.constant('b.flags IS NULL'),
  );
  const source = fc.constantFrom('logs', '(TABLE logs)', '(TABLE logs ORDER BY flags LIMIT 3)');
  const join = fc.constantFrom('INNER', 'LEFT', 'RIGHT', 'FULL');
  const property = fc.asyncProperty(source, join, condition, condition, async (from, type, on, where) => {
    const query = (wrap) =>
      `SELECT a.flags, b.flags FROM ${from} a ${type} JOIN logs b ON a.flags <= b.flags AND ${wrap(on)} WHERE ${wrap(where)} ORDER BY 1, 2`;
    const run = async (sql: string) => {
      const { print } = await lake.compile(sql);
      const pruned = ({ columns, filters }) =>
        relationOf({ ...logs, rows: rows.filter((row) => filters.every((it) => passes(row, it))) }, columns);
      return (await connection.runAndReadAll(print('duckdb', pruned))).getRows();
    };
    // coalesce hides a condition from the analysis.
    expect(await run(query((it) => `(${it})`))).toEqual(await run(query((it) => `coalesce(${it}, false)`)));
  });
  await fc.assert(property, { seed: 1, numRuns: 120 });
});

function passes(row, { column, operator, values }: ScanFilter) {
  const value = column === 'p_timestamp' ? Date.parse(row[column]) : row[column];
  const holds = (bound) =>
    ({
      in: value >= bound && value <= bound,
      '<': value < bound,
      '<=': value <= bound,
      '>': value > bound,
      '>=': value >= bound,
    })[operator];
  return value !== null && values.some(holds);
}

describe('a time range', () => {
  const range = { start: rows[1].p_time_ns, end: rows[3].p_time_ns };

  it('holds its start and not its end, to the nanosecond, in every mention of a stream', async () => {
    expect(
      await lake.rows('SELECT flags, (SELECT count(*) FROM logs) FROM logs ORDER BY 1', { range }),
    ).toEqual([
      [2, 2],
      [3, 2],
    ]);
    expect(
      await lake.column('SELECT flags FROM logs', {
        range: { start: range.start + 1n, end: range.end + 1n },
      }),
    ).toEqual([3, 4]);
  });

  it('may reach past what a timestamp holds', async () => {
    expect(
      await lake.rows('SELECT count(*) FROM logs', { range: { start: -(10n ** 30n), end: 10n ** 30n } }),
    ).toEqual([[4]]);
    expect(await lake.rows('SELECT count(*) FROM logs', { range: { start: 10n ** 30n } })).toEqual([[0]]);
  });

  it('is printed on the bare columns that Athena prunes by', async () => {
    const printed = (await lake.compile('SELECT 1 FROM logs', { range })).print('athena', () => 'logs');
    expect(printed).toContain(
      `"s"."p_date" >= '2026-03-02' AND "s"."p_timestamp" >= TIMESTAMP '2026-03-02 00:00:00.000 UTC'`,
    );
    expect(printed).toContain(`"s"."p_date" <= '2026-03-04'`);
  });
});

it('applies the lower of maxRows and LIMIT, after ORDER BY and OFFSET', async () => {
  expect(
    await lake.column('(SELECT ARRAY[flags] FROM logs ORDER BY flags DESC OFFSET 1)', { maxRows: 2 }),
  ).toEqual([[3], [2]]);
  expect(await lake.column('SELECT flags FROM logs ORDER BY 1 LIMIT 1', { maxRows: 2 })).toEqual([1]);
});

describe('a predicate', () => {
  const compile = (where: string, more = {}) =>
    compilePredicate({ where, now, ...more }, 'logs', logs.schema);

  it('picks rows of a relation, within the range', async () => {
    const { columns, filters, print } = compile('status >= ? AND logs.flags < 4', {
      params: [200],
      range: { start: rows[2].p_time_ns },
    });
    const picked = await connection.runAndReadAll(
      `SELECT flags FROM ${relationOf(logs, columns)} r WHERE ${print('r')}`,
    );
    expect([picked.getRows(), written(filters)]).toEqual([[[3n]], 'p_date >= 2026-03-03; flags < 4']);
  });

  it.each([
    '1 = 1) OR (2 = 2',
    'flags',
    'flags IN (SELECT 1)',
    'count(*) > 0',
    'rank() OVER () = 1',
    'random() < 0.5',
    '',
  ])('cannot be %j', (where) =>
    expect(() => compile(where)).toThrow(expect.objectContaining({ status: 400 })),
  );
});

it('a scan wants the newest files first only when its rows are sorted so', async () => {
  const wanted = async (order: string) =>
    (await lake.compile(`SELECT p_timestamp AS at FROM logs ORDER BY ${order} LIMIT 5`)).scans[0].wantsNewest;
  const orders = ['at DESC', 'p_time_ns DESC, 1', 'p_timestamp', 'service_name DESC, at DESC'];
  expect(await Promise.all(orders.map(wanted))).toEqual([true, true, false, false]);
});
