import { quote } from '../errors.ts';
import { logqlLimits } from '../limits.ts';
import { invalidQuery } from '../promql/errors.ts';
import { parseDuration } from '../promql/literals.ts';
import { childAt, childNamed, descendants, type Node } from '../promql/parse-tree.ts';
import type { Expression, Grouping, Matcher } from '../promql/syntax.ts';
import { type Quantity, unwrapFilter } from './label-filters.ts';
import { labelFilterOf, logQueryOf } from './parse-pipeline.ts';
import type { LogQuery } from './plan-scan.ts';
import { durationSeconds } from './units.ts';

/** How the lines of a log query become the samples of a range selector. */
export interface Sampling {
  readonly query: LogQuery;
  readonly measure: 'lines' | 'bytes' | 'values';
  /** The label that the values came from, which does not tell series apart. */
  readonly unwrapped?: string;
  /** The range aggregation's own `by` or `without`. */
  readonly grouping?: Grouping;
}

/** By the very array of the selector's matchers, which the evaluator hands to the source. */
export type Samplings = Map<readonly Matcher[], Sampling>;

interface RangeOperation {
  /** The PromQL function that reduces the samples. */
  readonly reduce: string;
  /** What it measures without `unwrap`. With none, it needs `unwrap`. */
  readonly counts?: 'lines' | 'bytes';
  readonly refusesUnwrap?: true;
  readonly isPerSecond?: true;
  readonly mayGroup?: true;
}

const operations: Readonly<Record<string, RangeOperation>> = {
  count_over_time: { reduce: 'sum_over_time', counts: 'lines', refusesUnwrap: true },
  rate: { reduce: 'sum_over_time', counts: 'lines', isPerSecond: true },
  bytes_over_time: { reduce: 'sum_over_time', counts: 'bytes', refusesUnwrap: true },
  bytes_rate: { reduce: 'sum_over_time', counts: 'bytes', refusesUnwrap: true, isPerSecond: true },
  absent_over_time: { reduce: 'absent_over_time', counts: 'lines' },
  sum_over_time: { reduce: 'sum_over_time' },
  rate_counter: { reduce: 'rate' },
};

const conversions: Readonly<Record<string, Quantity>> = {
  bytes: 'size',
  duration: 'duration',
  duration_seconds: 'duration',
};

export function groupingOf(node: Node | undefined): Grouping | undefined {
  const labels = descendants(node, 'Identifier').map(({ text }) => text);
  return node && { keeps: childNamed(node, 'By') !== undefined, labels };
}

/**
 * A range aggregation as a PromQL function of a range selector.
 * @param summedBy The grouping of a `sum` around it, by which the lines can be added up at once.
 */
export function rangeAggregationOf(node: Node, samplings: Samplings, summedBy?: Grouping): Expression {
  const name = childAt(node, 0).text;
  const { reduce, counts, refusesUnwrap, isPerSecond, mayGroup } = operations[name] ?? {
    reduce: name,
    mayGroup: true,
  };
  const { matchers, stages } = logQueryOf(node);
  const [unwrap] = descendants(node, 'UnwrapExpr');
  const grouping = groupingOf(childNamed(node, 'Grouping'));
  const parameter = childNamed(node, 'Number');
  if (unwrap ? refusesUnwrap : !counts)
    throw invalidQuery(`${name}() ${unwrap ? 'takes no' : 'needs'} unwrap.`);
  if (grouping && !mayGroup) throw invalidQuery(`${name}() takes no by or without. Put sum() around it.`);
  if ((name === 'quantile_over_time') !== (parameter !== undefined))
    throw invalidQuery(`${name}() ${parameter ? 'takes no' : 'needs a'} number as its first argument.`);

  const unwrapped = descendants(unwrap, 'Identifier')[0]?.text;
  const quantity = conversions[descendants(unwrap, 'ConvOp')[0]?.text ?? ''] ?? 'number';
  const last = unwrapped
    ? [unwrapFilter(unwrapped, quantity), ...descendants(unwrap, 'LabelFilter').map(labelFilterOf)]
    : [];
  samplings.set(matchers, {
    query: { matchers, stages: [...stages, ...last] },
    measure: unwrap || !counts ? 'values' : counts,
    unwrapped,
    grouping: reduce === 'sum_over_time' ? summedBy : grouping,
  });

  const [range = 0, offset = 0] = ['Range', 'OffsetExpr'].map((part) =>
    durationMsOf(descendants(node, part)[0]),
  );
  if (range <= 0) throw invalidQuery('A range must be at least a millisecond.');
  const args: Expression[] = [{ kind: 'range', matchers, range, offset }];
  if (parameter) args.unshift({ kind: 'number', value: Number(parameter.text) });
  const call: Expression = { kind: 'call', name: reduce, args };
  if (!isPerSecond) return call;
  const right: Expression = { kind: 'number', value: range / 1000 };
  return {
    kind: 'binary',
    operator: '/',
    left: call,
    right,
    returnsBool: false,
    matching: { keeps: false, labels: [] },
  };
}

function durationMsOf(node: Node | undefined): number {
  const text = childNamed(node, 'Duration')?.text ?? '0';
  const ms = Math.round(parseDuration(text) ?? (durationSeconds(text) ?? Number.NaN) * 1000);
  if (!(Math.abs(ms) <= logqlLimits.maxDurationMs))
    throw invalidQuery(`The duration ${quote(text)} is out of range.`);
  return ms;
}
