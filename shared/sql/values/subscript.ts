import { failingIf } from '../duckdb-session.ts';
import { SqlError } from '../sql-error.ts';
import { expectType } from './coerce.ts';
import { fieldOf } from './containers.ts';
import { fill } from './template.ts';
import { BIGINT, describe } from './types.ts';
import { typed, type Value } from './value.ts';

/** As on Athena, a missing element is an error; `element_at` gives null. */
export function subscript(base: Value, index: Value): Value {
  const { type } = base;
  if (type.kind === 'array') {
    const duckdb = failingIf(
      '$2 < 1 OR $2 > len($1)',
      'Array subscript is out of bounds',
      'list_extract($*)',
    );
    return typed(
      type.element,
      fill([base, expectType(index, BIGINT, "An array's subscript")], '$1[$2]', duckdb),
    );
  }
  if (type.kind === 'map') {
    const duckdb = failingIf('NOT map_contains($*)', 'Key not present in map', 'map_extract_value($*)');
    return typed(type.value, fill([base, expectType(index, type.key, "This map's key")], '$1[$2]', duckdb));
  }
  if (type.kind !== 'row') {
    const hint =
      type.kind === 'varchar' || type.kind === 'json' ? ' For JSON, use json_extract_scalar().' : '';
    throw new SqlError(`A ${describe(type)} takes no subscript.${hint}`);
  }
  const position = typeof index.constant === 'bigint' ? Number(index.constant) : 0;
  if (position >= 1 && position <= type.fields.length) return fieldOf(base, type, position - 1);
  throw new SqlError(`This row's subscript must be a constant from 1 to ${type.fields.length}.`);
}
