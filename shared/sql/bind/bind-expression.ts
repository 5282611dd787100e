import { queryLimits } from '../../limits.ts';
import { tooDeep } from '../parse/parser.ts';
import type { Expression, ExpressionOf } from '../parse/syntax.ts';
import { locating, SqlError } from '../sql-error.ts';
import { arithmetic, negate } from '../values/arithmetic.ts';
import { expectType, unify } from '../values/coerce.ts';
import { compare, equatable, isIn, like } from '../values/compare.ts';
import { eitherConditions } from '../values/conditions.ts';
import { arrayOf, rowOf } from '../values/containers.ts';
import { explicitCast } from '../values/explicit-cast.ts';
import { joined, sql } from '../values/sql-text.ts';
import { subscript } from '../values/subscript.ts';
import { sharing } from '../values/template.ts';
import { parseInterval } from '../values/times.ts';
import { BOOLEAN, countParts, isContainer, UNKNOWN, VARCHAR } from '../values/types.ts';
import { bytesLiteral, literal, nullOf, typed, type Value } from '../values/value.ts';
import { bindCall } from './bind-call.ts';
import { bindColumn, bindRowField } from './bind-column.ts';
import { bindExists, bindQuantified, bindScalarSubquery } from './bind-subquery.ts';
import type { Context } from './scope.ts';

export function bindExpression(node: Expression, context: Context): Value {
  const { compilation, scope } = context;
  const [keyReads, ungrouped] = [compilation.keyReads, scope.ungrouped.length];
  if (++compilation.depth > queryLimits.maxSqlNesting) throw tooDeep(node.at);
  let value = locating(node.at, () => bindForm(compilation.rewrite?.expressions.get(node) ?? node, context));
  compilation.values.set(node, value);
  compilation.depth--;
  compilation.countText(value);
  if (countParts(value.type) > queryLimits.maxSqlTypeParts) {
    throw new SqlError("This value's type has too many parts.", node.at, 'query_too_large');
  }

  if (scope.isGroupKey(value)) {
    scope.ungrouped.length = ungrouped;
    value = typed(value.type, value);
  }
  if (value.type.loose) compilation.keyReads++;
  const comesFromKey = compilation.keyReads > keyReads && !isContainer(value.type);
  return comesFromKey ? { ...value, type: { ...value.type, loose: true } } : value;
}

export function bindCondition(node: Expression, context: Context, what = context.place): Value {
  const value = bindExpression(node, context);
  return locating(node.at, () => expectType(value, BOOLEAN, `The condition of ${what}`));
}

function bindForm(node: Expression, context: Context): Value {
  const bind = (child: Expression): Value => bindExpression(child, context);
  const hoist = context.hoist ?? ((value: Value): Value => value);
  switch (node.kind) {
    case 'literal':
      return literal(node.value);
    case 'bytes':
      return bytesLiteral(node.hex);
    case 'interval':
      return parseInterval(String(bind(node.amount).constant), node.unit);
    case 'column':
      return bindColumn(node, context);
    case 'field':
      return bindRowField(bind(node.row), node.name);
    case 'subscript':
      return subscript(bind(node.base), bind(node.index));
    case 'array': {
      const { type, values } = unify(node.items.map(bind), "An array's elements");
      return arrayOf(type, values);
    }
    case 'row':
      return rowOf(node.items.map(bind));
    case 'and':
    case 'or':
      return logical(
        node.kind,
        node.items.map((item) => bindCondition(item, context, node.kind.toUpperCase())),
      );
    case 'not':
      return typed(BOOLEAN, sql`(NOT ${bindCondition(node.operand, context, 'NOT')})`);
    case 'negate':
      return negate(bind(node.operand));
    case 'isNull':
      return typed(BOOLEAN, sql`(${bind(node.operand)} IS NULL)`);
    case 'arithmetic':
      return arithmetic(node.operator, bind(node.left), bind(node.right));
    case 'comparison':
      return compare(node.operator, bind(node.left), bind(node.right));
    case 'distinct':
      return typed(
        BOOLEAN,
        sql`(${joined(equatable([bind(node.left), bind(node.right)]), ' IS DISTINCT FROM ')})`,
      );
    case 'between':
      return between(bind(node.operand), bind(node.low), bind(node.high));
    case 'in':
      return isIn(bind(node.operand), node.items.map(bind));
    case 'like': {
      const text = (child: Expression): Value => expectType(bind(child), VARCHAR, 'Each side of LIKE');
      return like(text(node.operand), text(node.pattern), node.escape && text(node.escape), node.ignoreCase);
    }
    case 'case':
      return bindCase(node, context);
    case 'cast':
      return explicitCast(bind(node.operand), node.type, node.orNull);
    case 'call':
      return bindCall(node, context);
    case 'quantified':
      return hoist(bindQuantified(node, context));
    case 'subquery':
      return hoist(bindScalarSubquery(node.query, context));
    case 'exists':
      return hoist(bindExists(node.query, context));
    case 'lambda':
      throw new SqlError('A lambda can only be given to a function that takes one.');
  }
}

function logical(kind: 'and' | 'or', items: readonly Value[]): Value {
  const conditions =
    kind === 'and' ? items.flatMap((item) => item.conditions ?? []) : eitherConditions(items);
  return { ...typed(BOOLEAN, sql`(${joined(items, ` ${kind.toUpperCase()} `)})`), conditions };
}

function between(operand: Value, low: Value, high: Value): Value {
  const test = (it: Value, from: Value, to: Value): Value =>
    logical('and', [compare('>=', it, from), compare('<=', it, to)]);
  if (operand.stored) return test(operand, low, high);
  return typed(
    BOOLEAN,
    sharing([operand, low, high], (values) => test(...values)),
  );
}

function bindCase({ operand, branches, otherwise }: ExpressionOf<'case'>, context: Context): Value {
  const bind = (child: Expression): Value => bindExpression(child, context);
  const [subject = '', ...tests] = operand
    ? equatable([operand, ...branches.map(({ when }) => when)].map(bind))
    : ['', ...branches.map(({ when }) => bindCondition(when, context, 'WHEN'))];
  const fallback = otherwise ? bind(otherwise) : nullOf(UNKNOWN);
  const { type, values } = unify(
    [...branches.map(({ result }) => bind(result)), fallback],
    'The results of CASE',
  );
  const parts = values.map((result, index) => {
    const test = tests[index];
    return test ? sql`WHEN ${test} THEN ${result}` : sql`ELSE ${result}`;
  });
  return typed(type, sql`(CASE ${subject} ${joined(parts, ' ')} END)`);
}
