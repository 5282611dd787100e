import type { SetOperation, Values } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { coerce, requireCommonType } from '../values/coerce.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { type SqlType, UNKNOWN } from '../values/types.ts';
import { typed, type Value } from '../values/value.ts';
import { bindExpression } from './bind-expression.ts';
import { bindBody } from './bind-query.ts';
import { noColumns } from './bind-relation.ts';
import type { Compilation } from './compilation.ts';
import { type BoundQuery, subquerySource, visible } from './projection.ts';
import { type Field, Scope } from './scope.ts';

export interface Column extends Omit<Field, 'read'> {
  readonly id: Sql;
}

export function toFields(columns: readonly Column[]): Field[] {
  return columns.map(({ id, ...field }) => ({ ...field, read: () => typed(field.type, id) }));
}

function commonTypes(rows: readonly (readonly { readonly type: SqlType }[])[], what: string): SqlType[] {
  const [first = []] = rows;
  const misfit = rows.find((row) => row.length !== first.length);
  if (misfit) throw new SqlError(`The parts of ${what} have ${first.length} and ${misfit.length} columns.`);
  return first.map((_, index) =>
    requireCommonType(
      rows.map((row) => row[index]?.type ?? UNKNOWN),
      `Column ${index + 1} of ${what}`,
    ),
  );
}

/** A SELECT of exactly these columns, in their types, from a query's visible ones. */
export function conformed(query: BoundQuery, columns: readonly Column[], compilation: Compilation): Sql {
  const source = subquerySource(compilation, query);
  const fields = visible(source.fields);
  if (fields.length !== columns.length)
    throw new SqlError(`The parts of UNION have ${columns.length} and ${fields.length} columns.`);
  const items = columns.flatMap(({ type, id }, index) => {
    const field = fields[index];
    return field ? [sql`${coerce(field.read(), type)} AS ${id}`] : [];
  });
  return sql`SELECT ${joined(items)} FROM ${source.sql}`;
}

export function bindSetOperation(
  set: SetOperation,
  compilation: Compilation,
  outer: Scope | undefined,
): BoundQuery {
  const operands = set.operands.map((operand) => bindBody(operand, compilation, outer));
  const lists = operands.map(({ fields }) => visible(fields));
  const types = commonTypes(lists, set.operator);
  const columns = (lists[0] ?? []).map(({ name, key, isBuiltIn }, index): Column => {
    return { name, key, isBuiltIn, type: types[index] ?? UNKNOWN, id: compilation.newName('c') };
  });
  const selects = operands.map((operand) => conformed(operand, columns, compilation));
  return { sql: joined(selects, ` ${set.operator}${set.all ? ' ALL' : ''} `), fields: toFields(columns) };
}

export function bindValues(values: Values, compilation: Compilation, outer: Scope | undefined): BoundQuery {
  const context = { compilation, scope: new Scope(noColumns, outer), place: 'VALUES' };
  const rows = values.rows.map((row) => row.map((item) => bindExpression(item, context)));
  const columns = commonTypes(rows, 'VALUES').map((type, index) => ({
    name: `_col${index}`,
    type,
    id: compilation.newName('c'),
  }));
  const rowSql = (row: readonly Value[]): Sql => {
    const items = sql`(${joined(row.map((item, index) => coerce(item, columns[index]?.type ?? UNKNOWN)))})`;
    // Athena would spread a lone value that is a row over several columns.
    return dialects(sql`ROW${items}`, items);
  };
  const alias = sql`${compilation.newName('t')} (${joined(columns.map(({ id }) => id))})`;
  return {
    sql: sql`SELECT * FROM (VALUES ${joined(rows.map(rowSql))}) AS ${alias}`,
    fields: toFields(columns),
  };
}
