import type { Expression, Matcher } from '../promql/syntax.ts';

/** The matchers of each selector in an expression. */
export function selectorsOf(expression: Expression): (readonly Matcher[])[] {
  switch (expression.kind) {
    case 'selector':
    case 'range':
      return [expression.matchers];
    case 'subquery':
    case 'negation':
    case 'aggregation':
      return selectorsOf(expression.operand);
    case 'binary':
      return [expression.left, expression.right].flatMap(selectorsOf);
    case 'call':
      return expression.args.flatMap(selectorsOf);
    default:
      return [];
  }
}
