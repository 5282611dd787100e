import type { ExpressionOf, Query } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { compare, equatable } from '../values/compare.ts';
import { arrayOf, fieldOf, mapElements, quantify, rowOf } from '../values/containers.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { throughVariables } from '../values/template.ts';
import { BOOLEAN } from '../values/types.ts';
import { literal, typed, type Value } from '../values/value.ts';
import { bindExpression } from './bind-expression.ts';
import { bindQuery } from './bind-query.ts';
import { type BoundQuery, subquerySource, visible } from './projection.ts';
import type { Context } from './scope.ts';

function bindInner(query: Query, context: Context): BoundQuery {
  if (context.isRowCondition || context.variables)
    throw new SqlError(`A subquery cannot stand in ${context.place}.`);
  return bindQuery(query, context.compilation, context.scope);
}

/** Several columns make one row. */
function bindValueQuery(query: Query, context: Context): { from: Sql; value: Value } {
  const source = subquerySource(context.compilation, bindInner(query, context));
  const fields = visible(source.fields);
  const values = fields.map((field) => ({ ...field.read(), stored: undefined }));
  const value =
    values.length === 1 && values[0]
      ? values[0]
      : rowOf(
          values,
          fields.map(({ name }) => name),
        );
  return { from: source.sql, value };
}

export function bindScalarSubquery(query: Query, context: Context): Value {
  const { from, value } = bindValueQuery(query, context);
  return typed(value.type, sql`(SELECT ${value} FROM ${from})`);
}

export function bindExists(query: Query, context: Context): Value {
  return typed(BOOLEAN, sql`(EXISTS (${bindInner(query, context).sql}))`);
}

export function bindQuantified(node: ExpressionOf<'quantified'>, context: Context): Value {
  const operand = bindExpression(node.operand, { ...context, hoist: undefined });
  const { from, value } = bindValueQuery(node.query, context);
  const { operator, all } = node;
  if (operator === (all ? '<>' : '=')) {
    const [left = operand, right = value] = equatable([operand, value]);
    const { type } = right;
    // Athena matches a row with the subquery's columns, not with a row in one column.
    const spread =
      type.kind === 'row' ? joined(type.fields.map((_, index) => fieldOf(right, type, index))) : right;
    return typed(
      BOOLEAN,
      sql`(${left} ${all ? 'NOT IN' : 'IN'} (SELECT ${dialects(spread, right)} FROM ${from}))`,
    );
  }
  // Athena lacks some of these forms, and mixed values need care, so each gathered value is compared in turn.
  const gathered = typed(
    { kind: 'array', element: value.type },
    sql`(SELECT array_agg(${value}) FROM ${from})`,
  );
  const results = throughVariables(
    [operand, gathered],
    ([left, list]) => mapElements(list, value.type, (item) => compare(operator, left, item)),
    '"q"',
  );
  return typed(BOOLEAN, quantify(sql`coalesce(${results}, ${arrayOf(BOOLEAN, [literal(all)])})`, all));
}
