import { quote } from '../errors.ts';
import { promqlLimits } from '../limits.ts';
import { expectType } from './check.ts';
import { durationOf, MAX_DURATION_MS } from './durations.ts';
import { invalidQuery, unsupported } from './errors.ts';
import { METRIC_NAME } from './labels.ts';
import { numberLiteral, stringLiteral } from './literals.ts';
import { compileMatcher } from './matchers.ts';
import { childAt, childNamed, type Node } from './parse-tree.ts';
import type { Expression, Matcher, Selector, TimeShift } from './syntax.ts';

export function selectorOf(node: Node): Selector {
  const matchers = childNamed(node, 'LabelMatchers')?.children.map(matcherOf) ?? [];
  const name = childNamed(node, 'Identifier')?.text;
  if (name !== undefined) {
    if (matchers.some((matcher) => matcher.name === METRIC_NAME))
      throw invalidQuery(`The selector ${quote(node.text)} names its metric twice.`);
    matchers.unshift({ name: METRIC_NAME, operator: '=', value: name });
  }
  if (matchers.map(compileMatcher).every((matches) => matches('')))
    throw invalidQuery(
      `The selector ${quote(node.text)} needs a matcher that the empty string does not satisfy.`,
    );
  return { kind: 'selector', matchers, offset: 0 };
}

function matcherOf(node: Node): Matcher {
  if (node.name === 'QuotedLabelName')
    return { name: METRIC_NAME, operator: '=', value: stringLiteral(node.text) };
  const operator = childAt(node, 1).text as Matcher['operator'];
  return { name: labelNameOf(childAt(node, 0)), operator, value: stringLiteral(childAt(node, 2).text) };
}

export function labelNameOf(node: Node): string {
  const name = node.name === 'QuotedLabelName' ? stringLiteral(node.text) : node.text;
  if (name === '') throw invalidQuery("A label's name cannot be empty.");
  return name;
}

/** Applies what follows an operand: a range, a subquery's brackets, `offset` or `@`. */
export function withSuffix(operand: Expression, suffix: Node, isParenthesised: boolean): Expression {
  if (suffix.name === 'AnchoredExpr' || suffix.name === 'SmoothedExpr')
    throw unsupported(`The experimental modifier ${childAt(suffix, -1).text}`);
  if (suffix.name === 'SubqueryExpr') {
    expectType(operand, 'A subquery', 'vector');
    const stepNode = suffix.children[2];
    const step = stepNode ? durationOf(stepNode, true) : promqlLimits.defaultSubqueryStepMs;
    return { kind: 'subquery', operand, range: durationOf(childAt(suffix, 1), true), step, offset: 0 };
  }
  if (suffix.name === 'MatrixSelector') {
    if (operand.kind !== 'selector' || isParenthesised)
      throw invalidQuery('A range can only follow a selector. A subquery has a colon, as in [5m:].');
    if (operand.offset !== 0 || operand.at !== undefined)
      throw invalidQuery('offset and @ must follow the range, as in x[5m] offset 1h.');
    return { ...operand, kind: 'range', range: durationOf(childAt(suffix, 1), true) };
  }
  const isOffset = suffix.name === 'OffsetExpr';
  const word = isOffset ? 'offset' : '@';
  if (!('offset' in operand) || isParenthesised)
    throw invalidQuery(`${word} can only follow a selector or a subquery.`);
  if (isOffset ? operand.offset !== 0 : operand.at !== undefined)
    throw invalidQuery(`${word} is given twice.`);
  const value = childAt(suffix, -1);
  return isOffset ? { ...operand, offset: durationOf(value, false) } : { ...operand, at: instantOf(value) };
}

function instantOf(node: Node): TimeShift['at'] {
  if (node.name === 'AtModifierPreprocessors') return childNamed(node, 'AtStart') ? 'start' : 'end';
  const { isNegative, magnitude } = signedNumberOf(node);
  const ms = Math.round(magnitude * 1000);
  if (!(ms <= MAX_DURATION_MS)) throw invalidQuery(`The time ${quote(node.text)} is out of range.`);
  return isNegative ? -ms : ms;
}

export function signedNumberOf({ text }: Node): { isNegative: boolean; magnitude: number } {
  const digits = text.replace(/^[+-]|#.*|\s/g, '');
  return { isNegative: text.startsWith('-'), magnitude: numberLiteral(digits) };
}
