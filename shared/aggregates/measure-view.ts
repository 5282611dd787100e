import type { Expression } from '../sql/parse/syntax.ts';
import type { Reduction } from '../sql/reduction.ts';
import { isWhole } from '../sql/values/types.ts';
import { BINS_PER_DOUBLING } from './latency-sketch.ts';

/** An expression that never falls as the measure rises, so its extremes are at the measure's. */
export interface MeasureView {
  /** The same expression of something else than the measure. */
  readonly of: (value: Expression) => Expression;
  /** Whether it is proportional to the measure, so that it can be summed. Dividing integers is not. */
  readonly isProportional: boolean;
  /** Of a CASE: they choose between the measure and nothing. */
  readonly conditions: readonly Expression[];
  /** Nothing is 0 rather than null, which only a sum ignores. */
  readonly hasZeros: boolean;
}

export function measureViewOf(
  node: Expression,
  measure: string,
  reduction: Reduction,
): MeasureView | undefined {
  const { columns, values } = reduction;
  const within = (inner: Expression, wrap: (value: Expression) => Expression): MeasureView | undefined => {
    const view = measureViewOf(inner, measure, reduction);
    return view && { ...view, of: (value) => wrap(view.of(value)) };
  };
  const chosen = (
    condition: Expression,
    otherwise: Expression | undefined,
    view: MeasureView | undefined,
  ): MeasureView | undefined => {
    const nothing = otherwise ? values.get(otherwise)?.constant : null;
    if (!view || (nothing !== null && nothing !== 0 && nothing !== 0n)) return undefined;
    return {
      ...view,
      conditions: [...view.conditions, condition],
      hasZeros: view.hasZeros || nothing !== null,
    };
  };
  const type = values.get(node)?.type;
  switch (node.kind) {
    case 'column':
      if (columns.get(node) !== measure) return undefined;
      return { of: (value) => value, isProportional: true, conditions: [], hasZeros: false };
    case 'cast':
      return type?.kind === 'double' ? within(node.operand, (operand) => ({ ...node, operand })) : undefined;
    case 'arithmetic': {
      const isFactor = (side: Expression): boolean => {
        const factor = values.get(side)?.constant;
        return (typeof factor === 'bigint' || Number.isFinite(factor)) && Number(factor) > 0;
      };
      const { operator, left, right } = node;
      const view =
        (operator === '*' || operator === '/') && isFactor(right)
          ? within(left, (value) => ({ ...node, left: value }))
          : operator === '*' && isFactor(left)
            ? within(right, (value) => ({ ...node, right: value }))
            : undefined;
      if (type?.kind === 'double') return view;
      return view && type && isWhole(type) && operator === '/'
        ? { ...view, isProportional: false }
        : undefined;
    }
    case 'case': {
      const [branch, ...more] = node.branches;
      if (!branch || more.length > 0 || node.operand) return undefined;
      const view = within(branch.result, (result) => ({ ...node, branches: [{ ...branch, result }] }));
      return chosen(branch.when, node.otherwise, view);
    }
    case 'call': {
      const [condition, result, otherwise] = node.args;
      if (node.name !== 'if' || !condition || !result) return undefined;
      return chosen(
        condition,
        otherwise,
        within(result, (value) => ({ ...node, args: node.args.with(1, value) })),
      );
    }
    default:
      return undefined;
  }
}

/** For `ceil(log2(duration_ns / 1e9) * n)`, how many of the sketch's bins make up one of its values. */
export function binsPerBucket(node: Expression, { columns, values }: Reduction): number | undefined {
  const argumentOf = (it: Expression | undefined, name: string): Expression | undefined =>
    it?.kind === 'call' && it.name === name ? it.args[0] : undefined;
  const product = argumentOf(node, 'ceil');
  if (product?.kind !== 'arithmetic' || product.operator !== '*') return undefined;
  const seconds = argumentOf(product.left, 'log2');
  if (seconds?.kind !== 'arithmetic' || seconds.operator !== '/') return undefined;
  if (columns.get(seconds.left) !== 'duration_ns' || values.get(seconds.right)?.constant !== 1e9)
    return undefined;
  const bins = BINS_PER_DOUBLING / Number(values.get(product.right)?.constant);
  return Number.isInteger(Math.log2(bins)) && bins >= 1 ? bins : undefined;
}
