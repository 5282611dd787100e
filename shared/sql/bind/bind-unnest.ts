import type { RelationOf } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { fieldOf, mapElements } from '../values/containers.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { BIGINT, describe, type SqlType } from '../values/types.ts';
import { typed, type Value } from '../values/value.ts';
import { bindExpression } from './bind-expression.ts';
import type { Context, Source } from './scope.ts';

/** One resulting column, with the list that DuckDB unnests to get it. */
interface Strand {
  readonly name?: string;
  readonly type: SqlType;
  readonly list: Sql;
}

/** On Athena a map gives two columns, and an array of rows gives a column for each field. */
function strandsOf(value: Value, at: number): Strand[] {
  const { type } = value;
  if (type.kind === 'map') {
    return [
      { type: type.key, list: sql`map_keys(${value})` },
      { type: type.value, list: sql`map_values(${value})` },
    ];
  }
  if (type.kind !== 'array') {
    const hint =
      type.kind === 'varchar' ? ' For JSON text, write CAST(json_parse(text) AS array(json)).' : '';
    throw new SqlError(`UNNEST takes arrays and maps, not ${describe(type)}.${hint}`, at);
  }
  const { element } = type;
  if (element.kind !== 'row') return [{ type: element, list: value }];
  return element.fields.map((field, index) => ({
    ...field,
    list: mapElements(value, element, (row) => fieldOf(row, element, index)),
  }));
}

export function bindUnnest(
  { values: nodes, ordinality, at }: RelationOf<'unnest'>,
  context: Context,
): Source {
  const { compilation } = context;
  const values = nodes.map((node) => bindExpression(node, context));
  const strands = values.flatMap((value, index) => strandsOf(value, nodes[index]?.at ?? at));
  if (ordinality) {
    const longest = sql`greatest(${joined(strands.map(({ list }) => sql`len(${list})`))})`;
    strands.push({ type: BIGINT, list: sql`generate_series(1, ${longest})` });
  }
  const alias = compilation.newName('t');
  const columns = strands.map((strand) => ({ ...strand, id: compilation.newName('c') }));
  const ids = joined(columns.map(({ id }) => id));
  const athena = sql`UNNEST(${joined(values)})${ordinality ? ' WITH ORDINALITY' : ''} AS ${alias} (${ids})`;
  const duckdb = sql`LATERAL (SELECT ${joined(columns.map(({ list, id }) => sql`unnest(${list}) AS ${id}`))}) AS ${alias}`;
  return {
    sql: dialects(athena, duckdb),
    fields: columns.map(({ name, type, id }, index) => ({
      name: name ?? `_col${index}`,
      type,
      read: () => typed(type, sql`${alias}.${id}`),
    })),
    relations: [],
    owners: [alias],
  };
}
