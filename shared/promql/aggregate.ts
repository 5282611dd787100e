import { evaluationFailed } from './errors.ts';
import { countFold, extremeFold, type Fold, quantileFold, sumFold, varianceFold } from './folds.ts';
import { Groups } from './groups.ts';
import { withLabel } from './labels.ts';
import { formatHistogram, formatValue } from './result-json.ts';
import type { Run } from './run.ts';
import type { AggregationOperator, Grouping } from './syntax.ts';
import {
  ABSENT,
  emptyTrack,
  FLOAT,
  HISTOGRAM,
  hold,
  isEmpty,
  sampleAt,
  type Track,
  type Vector,
} from './track.ts';

type FoldingOperator = Exclude<AggregationOperator, 'topk' | 'bottomk' | 'count_values'>;

const folds: Readonly<Record<FoldingOperator, (result: Track, run: Run, parameters: Float64Array) => Fold>> =
  {
    sum: (result, run) => sumFold(result, run, false),
    avg: (result, run) => sumFold(result, run, true),
    count: (result) => countFold(result, false),
    group: (result) => countFold(result, true),
    min: (result) => extremeFold(result, -1),
    max: (result) => extremeFold(result, 1),
    stdvar: (result) => varianceFold(result, false),
    stddev: (result) => varianceFold(result, true),
    quantile: quantileFold,
  };

function noteHistograms(operator: AggregationOperator, track: Track, run: Run): void {
  if (!['sum', 'avg', 'count', 'group'].includes(operator) && track.kinds.includes(HISTOGRAM))
    run.inform(`${operator}() passed over histograms.`);
}

export function checkQuantiles(quantiles: Float64Array, run: Run): void {
  const improper = quantiles.find((quantile) => !(quantile >= 0 && quantile <= 1));
  if (improper !== undefined) run.warn(`A quantile should be from 0 to 1, but is ${formatValue(improper)}.`);
}

/** One track for each group. */
export async function* fold(
  operator: FoldingOperator,
  grouping: Grouping,
  parameters: Float64Array,
  vector: Vector,
  run: Run,
): Vector {
  const steps = parameters.length;
  const groups = new Groups(grouping, (labels) => {
    const result = hold(run, emptyTrack(labels, steps));
    return { result, fold: folds[operator](result, run, parameters) };
  });
  if (operator === 'quantile') checkQuantiles(parameters, run);
  for await (const track of vector) {
    if (isEmpty(track)) continue;
    noteHistograms(operator, track, run);
    const group = groups.of(track.labels);
    group.result.dropsName ||= track.dropsName;
    group.fold.add(track);
  }
  for (const { result, fold } of groups.values()) {
    for (let step = 0; fold.finish && step < steps; step++)
      if (run.isDue(fold.finish(step))) await run.pause();
    yield result;
  }
}

/** Orders values from the largest (sign 1) or the smallest (sign -1), with NaN last. */
export function byValue(a: number, b: number, sign: number): number {
  return (b - a) * sign || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** `topk` and `bottomk`. Each group's tracks come in the order of their first step. */
export async function* rank(
  operator: 'topk' | 'bottomk',
  grouping: Grouping,
  sizes: Float64Array,
  vector: Vector,
  run: Run,
): Vector {
  if (sizes.some((size) => !(Math.abs(size) < 2 ** 63)))
    throw evaluationFailed(`The first argument of ${operator}() is NaN or too large.`);
  const sign = operator === 'topk' ? 1 : -1;
  const groups = new Groups<Track[]>(grouping, () => []);
  for await (const track of vector) {
    noteHistograms(operator, track, run);
    if (!isEmpty(track)) groups.of(track.labels).push(hold(run, track));
  }
  for (const tracks of groups.values()) {
    const scratch = new Float64Array(tracks.length);
    for (const [step, size] of sizes.entries()) {
      keepBest(tracks, step, Math.max(0, Math.trunc(size)), sign, scratch);
      if (run.isDue(tracks.length * 8)) await run.pause();
    }
    yield* tracks.sort((a, b) => byValue(a.values[0]!, b.values[0]!, sign));
  }
}

/** Removes all but the best floats at a step. Of equals, the earlier tracks stay. */
function keepBest(
  tracks: readonly Track[],
  step: number,
  size: number,
  sign: number,
  scratch: Float64Array,
): void {
  let count = 0;
  for (const { kinds, values } of tracks) {
    if (kinds[step] === FLOAT && size > 0) scratch[count++] = values[step]! * -sign;
    else kinds[step] = ABSENT;
  }
  if (count <= size) return;
  const ranked = scratch.subarray(0, count).sort();
  const last = ranked[size - 1]! * -sign;
  let ties = ranked.subarray(0, size).filter((value) => byValue(value * -sign, last, sign) === 0).length;
  for (const { kinds, values } of tracks) {
    if (kinds[step] === ABSENT) continue;
    const order = byValue(values[step]!, last, sign);
    if (order > 0 || (order === 0 && ties-- <= 0)) kinds[step] = ABSENT;
  }
}

export async function* countValues(label: string, grouping: Grouping, vector: Vector, run: Run): Vector {
  if (label === '') throw evaluationFailed("The label's name in count_values() cannot be empty.");
  const labels = grouping.keeps ? [...grouping.labels, label] : grouping.labels;
  let groups: Groups<Track> | undefined;
  for await (const track of vector) {
    const { length } = track.kinds;
    groups ??= new Groups({ ...grouping, labels }, (shared) => hold(run, emptyTrack(shared, length)));
    let previous: { sample: unknown; result: Track } | undefined;
    for (let step = 0; step < length; step++) {
      const sample = sampleAt(track, step);
      if (sample === undefined) continue;
      if (!previous || !Object.is(previous.sample, sample)) {
        const text = typeof sample === 'number' ? formatValue(sample, false) : formatHistogram(sample);
        previous = { sample, result: groups.of(withLabel(track.labels, label, text)) };
        if (run.isDue(100)) await run.pause();
      }
      previous.result.kinds[step] = FLOAT;
      previous.result.values[step]!++;
    }
  }
  yield* groups?.values() ?? [];
}
