import { promqlLimits } from '../limits.ts';
import { expectType, typeOf } from './check.ts';
import { invalidQuery } from './errors.ts';
import { Evaluator } from './evaluator.ts';
import { NO_LABELS, sortByLabels } from './labels.ts';
import { type QueryOptions, type QueryRange, Run } from './run.ts';
import { filterSamples } from './select.ts';
import type { Series, Steps } from './series-source.ts';
import type { Expression, RangeSelector, Subquery } from './syntax.ts';
import { gather, withoutName } from './track.ts';

export type { QueryOptions, QueryRange };

/** A vector's series have one sample each. */
export type QueryValue =
  | { readonly type: 'scalar'; readonly timeMs: number; readonly value: number }
  | { readonly type: 'string'; readonly timeMs: number; readonly value: string }
  | { readonly type: 'vector' | 'matrix'; readonly series: readonly Series[] };

export type QueryResult = QueryValue & { readonly warnings: string[]; readonly infos: string[] };

export async function instantQuery(
  expression: Expression,
  timeMs: number,
  options: QueryOptions,
): Promise<QueryResult> {
  options.signal?.throwIfAborted();
  const run = new Run({ startMs: timeMs, endMs: timeMs, stepMs: 0 }, options);
  const evaluator = new Evaluator({ startMs: timeMs, stepMs: 0, count: 1 }, run);
  return annotated(await instantValue(expression, evaluator), run);
}

/** Always gives a matrix, sorted by labels. */
export async function rangeQuery(
  expression: Expression,
  range: QueryRange,
  options: QueryOptions,
): Promise<QueryResult> {
  options.signal?.throwIfAborted();
  expectType(expression, 'A range query', 'scalar', 'vector');
  const steps = stepsOf(range);
  const run = new Run(range, options);
  const evaluator = new Evaluator(steps, run);
  if (typeOf(expression) === 'vector') {
    const series = await gather(evaluator.vector(expression), steps, run, true);
    return annotated({ type: 'matrix', series: sortByLabels(series) }, run);
  }
  const values = await evaluator.scalar(expression);
  const times = values.map((_, step) => steps.startMs + step * steps.stepMs);
  return annotated({ type: 'matrix', series: [{ labels: NO_LABELS, times, values }] }, run);
}

export function stepsOf({ startMs, endMs, stepMs }: QueryRange): Steps {
  if (!(stepMs >= 1)) throw invalidQuery('The step must be at least a millisecond.');
  if (!(endMs >= startMs)) throw invalidQuery('The end is before the start.');
  const count = Math.floor((endMs - startMs) / stepMs) + 1;
  if (count - 1 > promqlLimits.maxSteps)
    throw invalidQuery(`The query has more than ${promqlLimits.maxSteps} steps. Lengthen the step.`);
  return { startMs, stepMs, count };
}

async function instantValue(expression: Expression, evaluator: Evaluator): Promise<QueryValue> {
  const { steps, run } = evaluator;
  if (expression.kind === 'string') return { type: 'string', timeMs: steps.startMs, value: expression.value };
  if (expression.kind === 'range' || expression.kind === 'subquery')
    return { type: 'matrix', series: await rawSamples(expression, evaluator) };
  if (typeOf(expression) === 'scalar')
    return { type: 'scalar', timeMs: steps.startMs, value: (await evaluator.scalar(expression))[0]! };
  return { type: 'vector', series: await gather(evaluator.vector(expression), steps, run, true) };
}

async function rawSamples(expression: RangeSelector | Subquery, evaluator: Evaluator): Promise<Series[]> {
  const { steps, run } = evaluator;
  const endMs = run.shift(steps, expression).startMs;
  const startMs = endMs - run.millisecondsOf(expression.range);
  const all = (await evaluator.matrix(expression, {})).map((series) => ({
    ...filterSamples(series, (index) => series.times[index]! > startMs && series.times[index]! <= endMs),
    labels: series.dropsName ? withoutName(series.labels) : series.labels,
  }));
  return sortByLabels(all.filter(({ times }) => times.length > 0));
}

function annotated(value: QueryValue, { warnings, infos }: Run): QueryResult {
  return { ...value, warnings: [...warnings], infos: [...infos] };
}
