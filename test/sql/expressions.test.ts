import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { explainDuckDbError } from '../../shared/sql/duckdb-session.ts';
import { functionsByName } from '../../shared/sql/functions/catalog.ts';
import { expressionCases, failingExpressions } from './expression-cases.ts';
import { selectOver } from './expression-inputs.ts';
import { lakeOf } from './lake.ts';

const lake = lakeOf();

/** The other types arrive as text. */
const engineTypes = {
  boolean: 'BOOLEAN',
  integer: 'INTEGER',
  bigint: 'BIGINT',
  double: 'DOUBLE',
  decimal: 'DECIMAL',
  varbinary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
};

it.each(expressionCases)('$expression', async ({ expression, type, answer }) => {
  const { columns, rows, engineTypes: found } = await lake.run(selectOver([expression]));
  expect([columns[0].type, rows]).toEqual([type, [[answer]]]);
  expect(found[0].replace(/\(.*/, '')).toBe(
    columns[0].isNumberText ? 'VARCHAR' : (engineTypes[type] ?? 'VARCHAR'),
  );
});

it.each(failingExpressions)('%s fails as it runs', async (expression) => {
  await lake.compile(selectOver([expression]));
  await expect(lake.run(selectOver([expression]))).rejects.toThrow(
    /^(Conversion|Out of Range|Invalid Input) Error/,
  );
});

it('says why a query failed where Athena would', async () => {
  const error = await lake.run(selectOver(['i / zero'])).catch((thrown) => thrown);
  expect(explainDuckDbError(error.message)).toBe('Division by zero');
});

it('has a case for every function, and documents it', () => {
  const cases = expressionCases.map(({ expression }) => expression).join(' ');
  const manual = readFileSync(new URL('../../docs/sql.md', import.meta.url), 'utf8');
  const isTried = ({ signature }) => signature.names.some((name) => new RegExp(`\\b${name}\\b`).test(cases));
  const functions = [...functionsByName.values()];
  expect(functions.filter(({ candidates }) => !candidates.some(isTried)).map(({ name }) => name)).toEqual([]);
  expect(functions.map(({ name }) => name).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

it('gives null for each of two try() calls that share a failing part', async () => {
  const { rows } = await lake.run(selectOver(['try(CAST(s AS bigint))', 'try(CAST(s AS bigint) + 1)']));
  expect(rows).toEqual([[null, null]]);
});

it('folds each row with its own values, when the rows differ in length', async () => {
  const { rows } =
    await lake.run(`SELECT concat_ws(mark, split(digits, ',')), split(replace(digits, ',', mark), mark, 2)[2],
    from_base(replace(digits, ','), base), array_join(split(digits, ','), mark)
    FROM (VALUES ('1,0', '-', 2), ('1,0,1,0', '+', 8), ('1,0,1', '/', 16)) AS t (digits, mark, base)`);
  expect(rows).toEqual([
    ['1-0', '0', 2, '1-0'],
    ['1+0+1+0', '0+1+0', 520, '1+0+1+0'],
    ['1/0/1', '0/1', 257, '1/0/1'],
  ]);
});
