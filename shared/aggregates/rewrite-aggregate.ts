import type { Call, Expression } from '../sql/parse/syntax.ts';
import type { Reduction } from '../sql/reduction.ts';
import { isWhole } from '../sql/values/types.ts';
import { asDouble, both, call, computed, constant, isPresent, total } from './forms.ts';
import type { MeasureView } from './measure-view.ts';

/** What gives an aggregate's value when each row stands for `$count` rows. Undefined where nothing does. */

/** Their value does not depend on how often a row comes. */
const ignoringRepeats = new Set([
  'any_value',
  'approx_count_distinct',
  'approx_distinct',
  'arbitrary',
  'bitwise_and_agg',
  'bitwise_or_agg',
  'bool_and',
  'bool_or',
  'every',
]);

function counted(name: '$count' | '$values', filter: Expression | undefined): Expression {
  return call('coalesce', [call('sum', [total(name)], filter), constant(0n)]);
}

/** For an aggregate whose arguments are the same in all the rows that one row stands for. */
export function overDimensions(node: Call, { values }: Reduction): Expression | undefined {
  const { name, args, filter } = node;
  const isExtreme = (name === 'min' || name === 'max') && args.length === 1;
  if (node.distinct || isExtreme || ignoringRepeats.has(name)) return node;
  const [value] = args;
  if (!value) return name === 'count' ? counted('$count', filter) : undefined;
  if (name === 'count_if' || name === 'countif') return counted('$count', both(filter, value));
  const count = counted('$count', both(filter, isPresent(value)));
  if (name === 'count') return count;
  const type = values.get(value)?.type;
  if (!type || !(isWhole(type) || type.kind === 'double')) return undefined;
  const sumOf = (term: Expression): Expression => call('sum', [computed(term, '*', total('$count'))], filter);
  if (name === 'sum') return sumOf(value);
  return name === 'avg' || name === 'mean' ? computed(sumOf(asDouble(value)), '/', count) : undefined;
}

export function overMeasure(
  { name, args, filter, distinct }: Call,
  view: MeasureView,
): Expression | undefined {
  if (distinct || args.length !== 1) return undefined;
  if (name === 'sum') return view.isProportional ? call(name, [view.of(total('$sum'))], filter) : undefined;
  if (view.hasZeros) return undefined;
  if (name === 'min' || name === 'max') return call(name, [view.of(total(`$${name}`))], filter);
  const count = counted('$values', view.conditions.reduce<Expression | undefined>(both, filter));
  if (name === 'count') return count;
  if ((name !== 'avg' && name !== 'mean') || !view.isProportional) return undefined;
  // An average is taken in doubles, so it exists where the sum would overflow.
  return computed(call('sum', [asDouble(view.of(total('$sum')))], filter), '/', count);
}

/** For a percentile of the duration, whose fractions are known to be in range. */
export function overSketch(node: Call, view: MeasureView, { values }: Reduction): Expression | undefined {
  const { name, args, filter, distinct } = node;
  const isPercentile = ['approx_percentile', 'approx_quantile', 'median'].includes(name);
  if (!isPercentile || distinct || !view.isProportional || view.conditions.length > 0) return undefined;
  const asked = args[1];
  const fractions = (asked?.kind === 'array' ? asked.items : [asked])
    .map((item) => (item ? values.get(item)?.constant : 0.5))
    .map((item) => (typeof item === 'bigint' ? Number(item) : item));
  if (!fractions.every((item) => typeof item === 'number' && item >= 0 && item <= 1)) return undefined;
  const sketch = (['$bin', '$count', '$min', '$max'] as const).map(total);
  const items = fractions.map((fraction) =>
    view.of(call('sketch_percentile', [...sketch, constant(Number(fraction))], filter)),
  );
  if (asked?.kind !== 'array') return items[0];
  const hasValues = isPresent(call('min', [total('$min')], filter));
  return items.length > 0 ? call('if', [hasValues, { ...asked, items }]) : undefined;
}
