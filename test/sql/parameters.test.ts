import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lakeOf, logsWith } from './lake.ts';

const lake = lakeOf({
  logs: logsWith(
    [],
    [1, 2, 3].map((flags) => ({ flags, p_timestamp: `2026-03-0${flags}T00:00:00Z` })),
  ),
});

it('takes three styles, and every kind of value', async () => {
  const params = ['a', 1, -1.5, 9007199254740993n, true, null, [1, 2], 1e300];
  const expected = [['a', 1, -1.5, '9007199254740993', true, null, [1, 2], 1e300]];
  expect(await lake.rows('SELECT ?, ?, ?, ?, ?, ?, ?, ?', { params })).toEqual(expected);
  expect(await lake.rows('SELECT $2, $1, 1-$2', { params: ['a', -2] })).toEqual([[-2, 'a', 3]]);
  expect(await lake.rows('SELECT :n::varchar || :n', { params: new Map([['n', 4]]) })).toEqual([['44']]);
});

it('sees no placeholder inside a string, a name or a comment', async () => {
  const { columns, rows } = await lake.run(`SELECT '?' AS ":a?", /* ? */ ? -- $1 ?`, { params: [5] });
  expect([columns[0].name, rows]).toEqual([':a?', [['?', 5]]]);
});

it.each([
  ['WHERE flags IN (?)', [[1, 3]], [1, 3]],
  ['WHERE flags IN (?)', [[]], []],
  ['WHERE flags NOT IN (?, ?)', [[], 2], [1, 3]],
  ['WHERE p_timestamp >= ?', ['2026-03-02T01:00:00+01:00'], [2, 3]],
  ['WHERE p_timestamp > now() - INTERVAL ? DAY', [8], [3]],
  ['WHERE flags = ?', ['2'], [2]],
  ['ORDER BY ?, flags DESC LIMIT ? OFFSET ?', [1, 2, 1], [2, 1]],
])('%s with %j', async (clause, params, expected) => {
  expect(await lake.column(`SELECT flags FROM logs ${clause}`, { params })).toEqual(expected);
});

it.each([
  ['SELECT ?, ?', [1], 'Parameter 2 has no value'],
  ['SELECT ?', [1, 2], '"params" has 2 values, but the query takes 1'],
  ['SELECT $0', [], 'Parameter 0 has no value'],
  ['SELECT :a', [1], '":a" has no value'],
  ['SELECT ?, $1', [1], 'one style'],
  ['SELECT ?', [[[1]]], 'cannot hold another list'],
])('refuses %s with %j', async (sql, params, message) => {
  await expect(lake.compile(sql, { params })).rejects.toMatchObject({
    code: 'invalid_parameter',
    message: expect.stringContaining(message),
  });
});

it('keeps any text as text, as a parameter, a literal and a name', async () => {
  const awkward = fc.constantFrom(
    ...'\'"\\\0?;\n\r\u00a0\u2028😀',
    '--',
    '/*',
    '$$',
    '$1',
    '$*',
    '\x000\0',
    'lambda ',
  );
  const property = fc.asyncProperty(
    fc.string({ unit: fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 1 })) }),
    async (text) => {
      const name = `"x${text.replaceAll('"', '""')}"`;
      const sql = `SELECT $1, '${text.replaceAll("'", "''")}' AS ${name}, substr($1, 1), CAST(ROW($1) AS ROW(${name} varchar))`;
      const { columns, rows } = await lake.run(sql, { params: [text] });
      expect([columns[1].name, rows]).toEqual([`x${text}`, [[text, text, text, { [`x${text}`]: text }]]]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});
