import { dialects, joined, lambda, type Sql, sql } from './sql-text.ts';
import { fill } from './template.ts';
import { fieldName, type SqlType, type TypeOf, typeSql, UNKNOWN } from './types.ts';
import { typed, type Value } from './value.ts';

export function arrayOf(element: SqlType, items: readonly Value[]): Value {
  const text = dialects(sql`ARRAY[${joined(items)}]`, sql`[${joined(items)}]`);
  return { ...typed({ kind: 'array', element }, text), inline: items.every((item) => item.inline) };
}

export function rowOf(items: readonly Value[], names: readonly (string | undefined)[] = []): Value {
  const fields = items.map(({ type }, index) => ({ name: names[index], type }));
  const packed = items.map((item, index) => sql`${fieldName(index)} := ${item}`);
  return typed(
    { kind: 'row', fields },
    dialects(sql`ROW(${joined(items)})`, sql`struct_pack(${joined(packed)})`),
  );
}

export function fieldOf(row: Sql, type: TypeOf<'row'>, index: number): Value {
  const text = dialects(sql`${row}[${index + 1}]`, sql`struct_extract_at(${row}, ${index + 1})`);
  return typed(type.fields[index]?.type ?? UNKNOWN, text);
}

/** `change` may mention nothing but the element, since the variable's name is reused. */
export function mapElements(array: Sql, element: SqlType, change: (element: Value) => Value): Value {
  const changed = change(typed(element, sql`"e"`));
  const args = sql`(${array}, ${lambda('"e"', changed)})`;
  return typed(
    { kind: 'array', element: changed.type },
    dialects(sql`transform${args}`, sql`list_transform${args}`),
  );
}

export function mapEntries(
  map: Sql,
  type: TypeOf<'map'>,
  change: (key: Value, value: Value) => readonly [Value, Value],
): Value {
  const entry = { kind: 'row', fields: [{ type: type.key }, { type: type.value }] } as const;
  const variable = sql`"e"`;
  const [key, value] = change(fieldOf(variable, entry, 0), fieldOf(variable, entry, 1));
  const entries = mapElements(sql`map_entries(${map})`, entry, () => rowOf([key, value]));
  return typed({ kind: 'map', key: key.type, value: value.type }, sql`map_from_entries(${entries})`);
}

export function unlessNull(operand: Sql, result: Sql): Sql {
  return sql`(CASE WHEN ${operand} IS NOT NULL THEN ${result} END)`;
}

export function nativeCast(value: Sql, type: SqlType, orNull = false): Value {
  const keyword = orNull ? 'TRY_CAST' : 'CAST';
  const name = typeSql(type);
  return typed(type, fill([value], `${keyword}($1 AS ${name.athena})`, `${keyword}($1 AS ${name.duckdb})`));
}

/** Whether all, or any, of an array of booleans are true; null where a null among them could decide it. */
export function quantify(booleans: Sql, all: boolean): Sql {
  const [decisive, otherwise] = all ? ['FALSE', 'TRUE'] : ['TRUE', 'FALSE'];
  const duckdb = `CASE WHEN list_contains($1, ${decisive}) THEN ${decisive} WHEN list_count($1) = len($1) THEN ${otherwise} END`;
  return fill([booleans], `${all ? 'all' : 'any'}_match($1, x -> x)`, duckdb);
}
