import { invalidQuery } from './errors.ts';
import { isComparison, isSetOperator } from './operators.ts';
import { signatures } from './signatures.ts';
import type { Aggregation, Binary, Call, Expression, ValueType } from './syntax.ts';

const described: Readonly<Record<ValueType, string>> = {
  scalar: 'a scalar',
  string: 'a string',
  vector: 'an instant vector',
  matrix: 'a range vector',
};

export function typeOf(expression: Expression): ValueType {
  switch (expression.kind) {
    case 'number':
      return 'scalar';
    case 'string':
      return 'string';
    case 'range':
    case 'subquery':
      return 'matrix';
    case 'negation':
      return typeOf(expression.operand);
    case 'binary':
      return typeOf(expression.right) === 'scalar' ? typeOf(expression.left) : 'vector';
    case 'call':
      return signatures.get(expression.name)?.returns ?? 'vector';
    default:
      return 'vector';
  }
}

/** @param user Starts the sentence that refuses another type. */
export function expectType(expression: Expression, user: string, ...allowed: ValueType[]): void {
  const type = typeOf(expression);
  if (allowed.includes(type)) return;
  const needed = allowed.map((each) => described[each]).join(' or ');
  throw invalidQuery(`${user} needs ${needed}, but got ${described[type]}.`);
}

export function checkCall(call: Call): Call {
  const { args = [], last } = signatures.get(call.name) ?? {};
  const least = args.length - (last ? 1 : 0);
  const most = last === 'repeated' ? Infinity : args.length;
  if (call.args.length < least || call.args.length > most) {
    const count = least === most ? least : `${least} or ${most === Infinity ? 'more' : most}`;
    throw invalidQuery(`${call.name}() takes ${count} argument(s), but got ${call.args.length}.`);
  }
  for (const [index, arg] of call.args.entries())
    expectType(arg, `Argument ${index + 1} of ${call.name}()`, args[Math.min(index, args.length - 1)]!);
  return call;
}

export function checkAggregation(aggregation: Aggregation): Aggregation {
  const { operator, operand, parameter } = aggregation;
  const takesNumber = operator === 'topk' || operator === 'bottomk' || operator === 'quantile';
  const takesParameter = takesNumber || operator === 'count_values';
  if (takesParameter !== (parameter !== undefined))
    throw invalidQuery(`${operator}() takes ${takesParameter ? 'two arguments' : 'one argument'}.`);
  if (parameter) expectType(parameter, `Argument 1 of ${operator}()`, takesNumber ? 'scalar' : 'string');
  expectType(operand, `${operator}()`, 'vector');
  return aggregation;
}

export function checkBinary(binary: Binary): Binary {
  const { operator, left, right, returnsBool, matching, group } = binary;
  const sides = [left, right];
  for (const side of sides) {
    if (isSetOperator(operator)) expectType(side, `The operator ${operator}`, 'vector');
    else expectType(side, `The operator ${operator}`, 'scalar', 'vector');
  }
  const scalars = sides.filter((side) => typeOf(side) === 'scalar').length;
  if (returnsBool && !isComparison(operator)) throw invalidQuery('Only a comparison takes bool.');
  if (scalars === 2 && isComparison(operator) && !returnsBool)
    throw invalidQuery(`A comparison of two scalars needs bool, as in 1 ${operator} bool 2.`);
  if (scalars === 2 && (operator === '</' || operator === '>/'))
    throw invalidQuery(`The operator ${operator} needs histograms on its left.`);
  if (scalars > 0 && matching.labels.length > 0)
    throw invalidQuery('on() and ignoring() need an instant vector on each side.');
  if (group && isSetOperator(operator))
    throw invalidQuery(`The operator ${operator} takes no group_${group.many}.`);
  const repeated = matching.keeps && group?.labels.find((label) => matching.labels.includes(label));
  if (repeated)
    throw invalidQuery(`The label ${repeated} cannot be in both on() and group_${group?.many}().`);
  return binary;
}
