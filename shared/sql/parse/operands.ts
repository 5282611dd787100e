import type { Expression, Window } from './syntax.ts';

const present = (nodes: readonly (Expression | undefined)[]): Expression[] =>
  nodes.filter((node) => node !== undefined);

/** The expressions directly inside one, but for those of a subquery. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'literal':
    case 'bytes':
    case 'column':
    case 'subquery':
    case 'exists':
      return [];
    case 'interval':
      return [node.amount];
    case 'field':
      return [node.row];
    case 'subscript':
      return [node.base, node.index];
    case 'array':
    case 'row':
    case 'and':
    case 'or':
      return node.items;
    case 'not':
    case 'negate':
    case 'isNull':
    case 'cast':
    case 'quantified':
      return [node.operand];
    case 'arithmetic':
    case 'comparison':
    case 'distinct':
      return [node.left, node.right];
    case 'between':
      return [node.operand, node.low, node.high];
    case 'in':
      return [node.operand, ...node.items];
    case 'like':
      return present([node.operand, node.pattern, node.escape]);
    case 'case':
      return present([
        node.operand,
        ...node.branches.flatMap(({ when, result }) => [when, result]),
        node.otherwise,
      ]);
    case 'lambda':
      return [node.body];
    case 'call': {
      const sortedBy = (node.orderBy ?? []).map(({ value }) => value);
      return present([
        ...node.args,
        ...sortedBy,
        node.filter,
        ...(node.over ? windowOperands(node.over) : []),
      ]);
    }
  }
}

export function windowOperands({ partitionBy, orderBy, frame }: Window): Expression[] {
  return present([
    ...partitionBy,
    ...orderBy.map(({ value }) => value),
    frame?.start.offset,
    frame?.end.offset,
  ]);
}

/** The expression and all that are inside it, but for those of a subquery. */
export function* partsOf(node: Expression): Generator<Expression> {
  yield node;
  for (const operand of operandsOf(node)) yield* partsOf(operand);
}
