import type { Histogram } from './histogram.ts';
import { areEqual, combine, divided, isReset, multiplied } from './histogram-math.ts';
import { sumOf } from './statistics.ts';
import { metricOf, type Sample } from './track.ts';
import { allHistograms, type RangeFunction, type Window } from './window.ts';

/** `rate`, `increase` and `delta`: the change over the window. */
export function changeOver({ isCounter, isPerSecond }: ChangeKind): RangeFunction {
  const per = (window: Window): number => (isPerSecond ? window.rangeMs / 1000 : 1);
  return {
    floats(window) {
      const { series, from, to } = window;
      const { values } = series;
      if (isCounter && series.isDelta) return sumOf(values, from, to) / per(window);
      if (to - from < 2) return undefined;
      let change = values[to - 1]! - values[from]!;
      if (isCounter)
        for (let index = from + 1; index < to; index++)
          if (values[index]! < values[index - 1]!) change += values[index - 1]!;
      const shareBefore = isCounter ? shareBeforeWindow(values[from]!, change) : Infinity;
      return change * (extrapolation(window, shareBefore) / per(window));
    },
    mixed(window, samples) {
      if (!allHistograms(samples)) return warnOfMix(window);
      if (isCounter && window.series.isDelta) {
        const sum = combine(samples, () => 1, window.annotations);
        return sum && divided(sum, per(window));
      }
      const change = samples.length < 2 ? undefined : histogramChange(window, samples, isCounter);
      if (!change) return undefined;
      const shareBefore = isCounter ? shareBeforeWindow(samples[0]!.count, change.count) : Infinity;
      return multiplied(change, extrapolation(window, shareBefore) / per(window));
    },
  };
}

/** `irate` and `idelta`: the change between the last two samples. */
export function lastChange({ isCounter, isPerSecond }: ChangeKind): RangeFunction {
  const per = ({ series: { times }, to }: Window): number =>
    isPerSecond ? (times[to - 1]! - times[to - 2]!) / 1000 : 1;
  const floats = (window: Window): number | undefined => {
    const { series, from, to } = window;
    if (to - from < 2) return undefined;
    const before = series.values[to - 2]!;
    const last = series.values[to - 1]!;
    return (isCounter && (series.isDelta || last < before) ? last : last - before) / per(window);
  };
  return {
    floats,
    mixed(window, samples) {
      const pair = samples.slice(-2);
      if (pair.length < 2) return undefined;
      if (pair.every((sample) => typeof sample === 'number')) return floats(window);
      if (!allHistograms(pair)) return warnOfMix(window);
      const change = isCounter && window.series.isDelta ? pair[1] : histogramChange(window, pair, isCounter);
      return change && divided(change, per(window));
    },
  };
}

export const resets: RangeFunction = transitions((before, after) => after < before, isReset);

export const changes: RangeFunction = transitions(
  (before, after) => after !== before && !(Number.isNaN(before) && Number.isNaN(after)),
  (before, after) => !areEqual(before, after),
);

export function warnOfMix({ series, annotations }: Window): undefined {
  annotations.warn(
    `A window of ${metricOf(series.labels)} has both floats and histograms, and was left out.`,
  );
}

interface ChangeKind {
  readonly isCounter: boolean;
  readonly isPerSecond: boolean;
}

/** How long before the first sample the counter would have been zero, as a share of the sampled time. */
function shareBeforeWindow(first: number, change: number): number {
  return change > 0 && first >= 0 ? first / change : Infinity;
}

/**
 * Stretches the sampled time to the window's edges. A series that starts or ends well inside the window is
 * taken to reach half an interval further, and a counter no further back than to zero.
 */
function extrapolation({ series: { times }, from, to, endMs, rangeMs }: Window, shareBefore: number): number {
  const sampled = times[to - 1]! - times[from]!;
  const interval = sampled / (to - from - 1);
  const before = times[from]! - (endMs - rangeMs);
  const after = endMs - times[to - 1]!;
  const lead = Math.min(before >= interval * 1.1 ? interval / 2 : before, sampled * shareBefore);
  return (sampled + lead + (after >= interval * 1.1 ? interval / 2 : after)) / sampled;
}

function histogramChange(
  window: Window,
  samples: readonly Histogram[],
  isCounter: boolean,
): Histogram | undefined {
  const { annotations, series } = window;
  const judged = isCounter ? samples : [samples[0]!, samples.at(-1)!];
  if (judged.some(({ resetHint }) => (resetHint === 'gauge') === isCounter))
    annotations.warn(
      `The histograms of ${metricOf(series.labels)} are not a ${isCounter ? 'counter' : 'gauge'}'s.`,
    );
  const weights = samples.map((sample, index) => {
    const next = samples[index + 1];
    const endsRun = !next || (isCounter && isReset(sample, next));
    return Number(endsRun) - Number(index === 0);
  });
  // Samples of no weight still bear on the buckets of the result, but for a first one that a reset cancels.
  const skipped = weights[0] === 0 ? 1 : 0;
  const kept = samples.slice(skipped);
  const isPlain = kept.every(({ schema }) => schema === kept[0]!.schema);
  const terms = [...samples.keys()].filter((index) => weights[index] !== 0 || (!isPlain && index >= skipped));
  const change = combine(
    terms.map((index) => samples[index]!),
    (term) => weights[terms[term]!]!,
    annotations,
  );
  return change && { ...change, resetHint: 'gauge' };
}

/** Counts the pairs of neighbours that pass a test. A float beside a histogram always does. */
function transitions(
  ofFloats: (before: number, after: number) => boolean,
  ofHistograms: (before: Histogram, after: Histogram) => boolean,
): RangeFunction {
  const passes = (before: Sample, after: Sample): boolean => {
    if (typeof before === 'number') return typeof after !== 'number' || ofFloats(before, after);
    return typeof after === 'number' || ofHistograms(before, after);
  };
  return {
    floats({ series: { values }, from, to }) {
      let count = 0;
      for (let index = from + 1; index < to; index++)
        if (ofFloats(values[index - 1]!, values[index]!)) count++;
      return count;
    },
    mixed: (_, samples) =>
      samples.filter((sample, index) => index > 0 && passes(samples[index - 1]!, sample)).length,
  };
}
