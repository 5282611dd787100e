import { checkQuantiles } from './aggregate.ts';
import { typeOf } from './check.ts';
import { classicFraction, classicQuantile } from './classic-histograms.ts';
import { unsupported } from './errors.ts';
import type { Evaluator } from './evaluator.ts';
import { histogramFraction, histogramQuantile } from './histogram-estimates.ts';
import { type Estimate, estimate, histogramFunctions } from './histogram-functions.ts';
import { impliedLabels, labelJoin, labelReplace } from './label-functions.ts';
import { METRIC_NAME, NO_LABELS } from './labels.ts';
import { dateFunctions, mathFunctions } from './math-functions.ts';
import { presence, rangeFunctions } from './range-functions.ts';
import type { Run } from './run.ts';
import { latestSamples, type Usage } from './select.ts';
import { slideWindows } from './slide-windows.ts';
import { distinct } from './step-set.ts';
import type { Call, Expression, RangeSelector, Subquery } from './syntax.ts';
import { fullTrack, metricOf, type NamedSeries, type Vector } from './track.ts';
import { absent, mapSamples, sorted } from './vector-functions.ts';

const TIMES: Expression = { kind: 'call', name: 'vector', args: [{ kind: 'call', name: 'time', args: [] }] };

/** A call that gives a vector. Its arguments have been checked. */
export async function callVector({ name, args }: Call, evaluator: Evaluator, usage: Usage): Promise<Vector> {
  const { run, steps } = evaluator;
  const scalars: Float64Array[] = [];
  for (const arg of args) if (typeOf(arg) === 'scalar') scalars.push(await evaluator.scalar(arg));
  const [first, second] = scalars as [Float64Array, Float64Array];
  const strings = args.flatMap((arg) => (arg.kind === 'string' ? [arg.value] : []));
  const operand = args.find((arg) => ['vector', 'matrix'].includes(typeOf(arg))) ?? TIMES;
  if (name === 'quantile_over_time' || name === 'histogram_quantile') checkQuantiles(first, run);
  if (operand.kind === 'range' || operand.kind === 'subquery')
    return overTime(name, operand, scalars[0], evaluator, usage);
  if (name === 'vector') return single(first);

  const vector = evaluator.vector(operand);
  const float = mathFunctions.get(name) ?? dateFunctions.get(name);
  const histogram = histogramFunctions.get(name);
  if (float || histogram) return mapSamples(vector, { float, histogram });
  const estimated = (estimator: Estimate): Vector => estimate(vector, estimator, steps.count, run);
  switch (name) {
    case 'absent':
      return absent(vector, impliedLabels(operand), steps.count);
    case 'clamp':
      return mapSamples(vector, {
        float: (value, step) =>
          second[step]! < first[step]! ? undefined : Math.max(first[step]!, Math.min(second[step]!, value)),
      });
    case 'clamp_max':
      return mapSamples(vector, { float: (value, step) => Math.min(first[step]!, value) });
    case 'clamp_min':
      return mapSamples(vector, { float: (value, step) => Math.max(first[step]!, value) });
    case 'round':
      return mapSamples(vector, { float: (value, step) => roundTo(value, scalars[0]?.[step] ?? 1) });
    case 'histogram_fraction':
      return estimated({
        native: (each, step) => histogramFraction(each, first[step]!, second[step]!, run),
        classic: (buckets, step) => classicFraction(buckets, first[step]!, second[step]!),
      });
    case 'histogram_quantile':
      return estimated({
        native: (each, step) => histogramQuantile(each, first[step]!, run),
        classic: (buckets, step) => classicQuantile(buckets, first[step]!, run),
      });
    case 'label_join':
    case 'label_replace':
      return distinct((name === 'label_join' ? labelJoin : labelReplace)(vector, strings), `${name}()`, run);
    case 'sort':
    case 'sort_desc':
      return sorted(vector, name === 'sort' ? -1 : 1, run);
    case 'timestamp': {
      if (operand.kind === 'selector') return latestSamples(operand, steps, run, {}, true);
      const secondsAt = (_: unknown, step: number): number => (steps.startMs + step * steps.stepMs) / 1000;
      return mapSamples(vector, { float: secondsAt, histogram: secondsAt });
    }
    default:
      throw new Error(`The function ${name} has a signature and no implementation.`);
  }
}

async function overTime(
  name: string,
  operand: RangeSelector | Subquery,
  parameters: Float64Array | undefined,
  evaluator: Evaluator,
  usage: Usage,
): Promise<Vector> {
  const { run, steps } = evaluator;
  const reduce = rangeFunctions.get(name);
  const deltasBefore = run.sampledDeltas;
  const series = await evaluator.matrix(operand, { ...(reduce && usage), rangeFunction: name });
  // A subquery's steps repeat some deltas and miss others.
  if (run.sampledDeltas > deltasBefore && ['rate', 'irate', 'increase'].includes(name))
    throw unsupported(`${name}() over a subquery of a delta metric, in place of a range such as [5m],`);
  if (name === 'rate' || name === 'increase') for (const each of series) noteUnlikelyCounter(each, run);
  const windows = {
    steps,
    ends: run.shift(steps, operand),
    rangeMs: run.millisecondsOf(operand.range),
    parameters,
  };
  const vector = slideWindows(series, reduce ?? presence, windows, run);
  return reduce ? vector : absent(vector, impliedLabels(operand), steps.count);
}

function noteUnlikelyCounter({ labels, histograms, isDelta, dropsName }: NamedSeries, run: Run): void {
  const name = labels.get(METRIC_NAME);
  if (!name || histograms || isDelta || dropsName || labels.get('__type__') === 'counter') return;
  if (!/_(total|sum|count|bucket)$/.test(name))
    run.inform(
      `${metricOf(labels)} may not be a counter: its name does not end in _total, _sum, _count or _bucket.`,
    );
}

/** Halves go up. Dividing by the inverse keeps decimal multiples such as 0.1 exact. */
function roundTo(value: number, multiple: number): number {
  const inverse = 1 / multiple;
  return Math.floor(value * inverse + 0.5) / inverse;
}

async function* single(values: Float64Array): Vector {
  yield fullTrack(NO_LABELS, values);
}
