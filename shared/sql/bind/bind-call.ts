import { quote } from '../../errors.ts';
import { callFunction } from '../functions/call-function.ts';
import { functionsByName } from '../functions/catalog.ts';
import type { CallSite } from '../functions/definition.ts';
import type { FunctionArgument } from '../functions/overloads.ts';
import type { Call, Expression } from '../parse/syntax.ts';
import { SqlError, suggestion } from '../sql-error.ts';
import { nativeCast } from '../values/containers.ts';
import { clause, dialects, joined, nothing, type Sql, sql } from '../values/sql-text.ts';
import { withVariables } from '../values/template.ts';
import { withTextFacts } from '../values/text-conditions.ts';
import { BIGINT } from '../values/types.ts';
import { typed, type Value } from '../values/value.ts';
import { bindCondition, bindExpression } from './bind-expression.ts';
import { bindWindow, sortSql } from './bind-window.ts';
import { checkReduce } from './check-reduce.ts';
import type { Context } from './scope.ts';

/** Forms that look like functions but decide how their arguments are bound. */
const specialForms: ReadonlyMap<string, (call: Call, context: Context) => Value> = new Map([
  ['try', bindTry],
  ['grouping', bindGrouping],
]);

export function bindCall(call: Call, context: Context): Value {
  const special = specialForms.get(call.name);
  if (special) return special(call, context);
  const definition = functionsByName.get(call.name) ?? context.compilation.rewrite?.functions.get(call.name);
  if (!definition) {
    const hint = suggestion(call.name, functionsByName.keys());
    throw new SqlError(`Unknown function ${quote(call.name)}.${hint}`, call.at, 'unknown_function');
  }
  checkModifiers(call, definition.kind, context);
  if (call.name === 'reduce') checkReduce(call);
  if (definition.kind === 'scalar' || definition.kind === 'random') {
    const site = { now: context.compilation.now, distinct: nothing, order: nothing, suffix: nothing };
    const args = call.args.map((arg) => bindArgument(arg, context));
    const result = callFunction(definition, args, site);
    return args.every((arg): arg is Value => !('arity' in arg))
      ? withTextFacts(call.name, args, result)
      : result;
  }

  const { scope } = context;
  const inner: Context = call.over
    ? { ...context, place: 'a window function', allows: 'aggregates', hoist: undefined }
    : { ...context, place: 'another aggregate', allows: undefined, hoist: undefined };
  scope[call.over ? 'windows' : 'aggregates']++;
  scope.isInsideAggregate = !call.over;
  const value = callFunction(
    definition,
    call.args.map((arg) => bindArgument(arg, inner)),
    bindModifiers(call, inner),
  );
  scope.isInsideAggregate = false;
  return context.hoist?.(value) ?? value;
}

function checkModifiers(call: Call, kind: string, { allows, place, isRowCondition }: Context): void {
  const refuse = (problem: string): never => {
    throw new SqlError(`${call.name}() ${problem}.`);
  };
  if (kind === 'random' && isRowCondition) refuse(`differs from run to run, so it cannot stand in ${place}`);
  if (kind !== 'aggregate' && (call.distinct || call.filter || call.orderBy?.length)) {
    refuse('is not an aggregate, so it takes no DISTINCT, ORDER BY or FILTER');
  }
  if (call.ignoreNulls && kind !== 'window') refuse('takes no IGNORE NULLS');
  if (kind === 'window' && !call.over) refuse('needs an OVER clause');
  if (call.over && kind !== 'window' && kind !== 'aggregate') refuse('takes no OVER clause');
  if (call.over && allows !== 'windows') refuse(`is a window function here, and cannot stand in ${place}`);
  if (kind === 'aggregate' && !allows) refuse(`is an aggregate, and cannot stand in ${place}`);
}

function bindModifiers(call: Call, context: Context): CallSite {
  const order = (call.orderBy ?? []).map((item) => {
    const value = bindExpression(item.value, context);
    // With DISTINCT, the engines sort only by the argument itself.
    return sortSql(value, item, call.distinct ? [value] : undefined);
  });
  const filter = call.filter
    ? sql` FILTER (WHERE ${bindCondition(call.filter, context, 'FILTER')})`
    : nothing;
  const over = call.over ? bindWindow(call.over, context) : nothing;
  const ignoring = call.ignoreNulls ? ' IGNORE NULLS' : '';
  return {
    now: context.compilation.now,
    distinct: call.distinct ? sql`DISTINCT ` : nothing,
    order: sql`${clause('ORDER BY', order)}${dialects('', ignoring)}`,
    suffix: sql`${filter}${dialects(ignoring, '')}${over}`,
  };
}

function bindArgument(node: Expression, context: Context): FunctionArgument {
  if (node.kind !== 'lambda') return bindExpression(node, context);
  return {
    arity: node.parameters.length,
    bind: (types) => {
      const variables = new Map(context.variables);
      // Named by depth, so that a lambda prints the same in SELECT and in GROUP BY.
      const lambdaDepth = (context.lambdaDepth ?? 0) + 1;
      const names = types.map((type, index) => {
        const name = `"l${lambdaDepth}_${index}"`;
        variables.set(node.parameters[index]?.text.toLowerCase() ?? '', typed(type, sql`${name}`));
        return name;
      });
      return {
        names,
        body: bindExpression(node.body, {
          ...context,
          place: 'a lambda',
          allows: undefined,
          variables,
          lambdaDepth,
        }),
      };
    },
  };
}

function bindTry({ args: [operand, ...extra] }: Call, context: Context): Value {
  if (!operand || extra.length > 0) throw new SqlError('try() takes one argument.');
  const hoisted: Sql[] = [];
  const hoist = (value: Value): Value => typed(value.type, dialects(value, sql`"h"[${hoisted.push(value)}]`));
  const value = bindExpression(operand, { ...context, hoist: context.hoist ?? hoist });
  const attempt = sql`TRY(${value})`;
  return typed(
    value.type,
    dialects(
      attempt,
      withVariables(hoisted, () => attempt, '"h"'),
    ),
  );
}

function bindGrouping({ args }: Call, context: Context): Value {
  const values = args.map((arg) => bindExpression(arg, context));
  if (context.allows && values.length > 0 && values.every((value) => context.scope.isGroupKey(value))) {
    return nativeCast(sql`GROUPING(${joined(values)})`, BIGINT);
  }
  throw new SqlError('grouping() takes columns of GROUP BY.');
}
