import { quote } from '../errors.ts';
import { invalidQuery } from './errors.ts';
import { numberLiteral } from './literals.ts';
import { arithmetic, isArithmetic } from './operators.ts';
import { childAt, descendants, type Node } from './parse-tree.ts';
import { binaryOperatorOf } from './precedence.ts';
import type { Duration } from './syntax.ts';

type Formula = Exclude<Duration, number>;

/** About 292 years, as many nanoseconds as fit 63 bits. */
export const MAX_DURATION_MS = 2 ** 63 / 1e6;

/** Reads what stands in square brackets or after `offset`: a literal, or arithmetic on literals. */
export function durationOf(node: Node, mustBePositive: boolean): Duration {
  const seconds = formulaOf(node);
  const checked: Formula = (query) => {
    const ms = Math.round(seconds(query) * 1000);
    if (!(Math.abs(ms) <= MAX_DURATION_MS))
      throw invalidQuery(`The duration ${quote(node.text)} is out of range.`);
    if (mustBePositive && ms <= 0) throw invalidQuery(`The duration ${quote(node.text)} must be above 0.`);
    return ms;
  };
  const isFixed = ['DurationStep', 'DurationRange'].every((name) => descendants(node, name).length === 0);
  return isFixed ? checked({ stepMs: 0, rangeMs: 0 }) : checked;
}

function formulaOf(node: Node): Formula {
  const first = childAt(node, 0);
  if (first.name === 'DurationStep') return ({ stepMs }) => stepMs / 1000;
  if (first.name === 'DurationRange') return ({ rangeMs }) => rangeMs / 1000;
  if (first.name === 'NumberDurationLiteralInDurationContext') {
    const value = numberLiteral(first.text);
    return () => value;
  }
  const last = formulaOf(childAt(node, -1));
  if (first.name === 'UnaryOp') return first.text === '-' ? (query) => -last(query) : last;
  if (first.name === 'DurationMinOf' || first.name === 'DurationMaxOf') {
    const other = formulaOf(childAt(node, 1));
    const choose = first.name === 'DurationMinOf' ? Math.min : Math.max;
    return (query) => choose(other(query), last(query));
  }
  const operator = binaryOperatorOf(node.children[1]?.text ?? '');
  if (!operator || !isArithmetic(operator)) return last;
  const left = formulaOf(first);
  return (query) => arithmetic[operator](left(query), last(query));
}
