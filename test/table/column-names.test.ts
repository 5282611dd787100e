import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ingestLimits, tableLimits } from '../../shared/limits.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { ColumnNames } from '../../shared/table/column-names.ts';
import { keyId, keyScopes } from '../../shared/table/columns.ts';
import { formatSchema, parseSchema } from '../../shared/table/delta-schema.ts';

const column = (path: string | string[], type = 'string', scope = 'record') =>
  ({ key: { scope, path: [path].flat() }, type }) as Parameters<ColumnNames['add']>[0];

function namesOf(...columns: ReturnType<typeof column>[]) {
  const names = new ColumnNames(initialSchema('logs'));
  for (const each of columns) names.add(each);
  return columns.map((each) => names.find(each)?.name);
}

it.each([
  [column('http.route'), 'http_route'],
  [column('host.name', 'string', 'resource'), 'resource_host_name'],
  [column('name', 'string', 'scope'), 'scope_name_2'],
  [column(['a', 'b']), 'a_b'],
  [column('Größe'), 'gro_e'],
  [column('@timestamp'), '_timestamp'],
  [column('__proto__'), '__proto___2'],
  [column(''), 'key'],
  [column('名前'), 'key'],
  [column('span_id'), 'span_id_2'],
  [column('x'.repeat(ingestLimits.maxKeyLength)), 'x'.repeat(tableLimits.maxColumnNameLength)],
  [column('x'.repeat(ingestLimits.maxKeyLength + 1)), undefined],
])('names column %#', (key, name) => {
  expect(namesOf(key)).toEqual([name]);
});

it('gives a later key that collides a suffix', () => {
  expect(namesOf(column('a.b'), column('a_b'), column(['a', 'b']), column('A.B'))).toEqual([
    'a_b',
    'a_b_2',
    'a_b_3',
    'a_b_4',
  ]);
});

it('gives a key that changes type a sibling, and its name to the first type with values', () => {
  const names = namesOf(
    column('n', 'empty'),
    column('N'),
    column('n', 'int'),
    column('n'),
    column('n_string'),
  );
  expect(names).toEqual(['n_empty', 'n_2', 'n', 'n_string', 'n_string_2']);
});

it('has no room for a new key in a full table, but has for a new type', () => {
  const names = new ColumnNames(initialSchema('logs'));
  for (let index = 0; index < tableLimits.maxColumns; index++) names.add(column(`k${index}`));
  expect(names.schema.columns).toHaveLength(tableLimits.maxColumns);
  names.add(column('k0', 'int'));
  expect(names.find(column('k0', 'int'))?.name).toBe('k0_int');
});

it('never lets two keys share a name, and keeps that through the stored schema', () => {
  const part = fc.oneof(
    fc.constantFrom('a', 'A', 'a_2', 'a_int', 'a.int', 'a_empty', '', 'body'),
    fc.string({ unit: 'grapheme', maxLength: 3 }),
  );
  const keyColumn = fc
    .tuple(
      fc.array(part, { minLength: 1, maxLength: 2 }),
      fc.constantFrom('string', 'int', 'empty'),
      fc.constantFrom(...keyScopes),
    )
    .map((args) => column(...args));
  fc.assert(
    fc.property(fc.array(keyColumn, { maxLength: 60, size: 'max' }), (columns) => {
      let schema = initialSchema('logs');
      for (const each of columns) {
        const names = new ColumnNames(schema);
        names.add(each);
        schema = parseSchema(formatSchema(names.schema), schema.partitionColumns);
        expect(new ColumnNames(schema).find(each)).toEqual(names.find(each));
      }
      const owners = new Map();
      for (const { name, key } of schema.columns) {
        expect(name).toMatch(/^[a-z0-9_]+$/);
        const owner = key ? keyId(key) : name;
        for (const used of [name, key?.name ?? name]) expect(owners.get(used) ?? owner).toBe(owner);
        owners.set(name, owner).set(key?.name ?? name, owner);
      }
      expect(new Set(schema.columns.map(({ name }) => name)).size).toBe(schema.columns.length);
    }),
    { seed: 1, numRuns: 30 },
  );
});

it("keeps the sampling rate's name for it, against a lookalike and in a full table", () => {
  const names = new ColumnNames({ columns: [], partitionColumns: [] });
  const double = (name: string) => ({ key: { scope: 'record', path: [name] }, type: 'double' }) as const;
  names.add(double('p.sample.rate'));
  for (let index = 0; index < tableLimits.maxColumns; index++) names.add(double(`k${index}`));
  names.add(double('p_sample_rate'));
  expect(names.find(double('p.sample.rate'))?.name).toBe('p_sample_rate_2');
  expect(names.find(double('p_sample_rate'))?.name).toBe('p_sample_rate');
});
