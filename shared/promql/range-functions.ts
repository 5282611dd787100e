import { changeOver, changes, lastChange, resets, warnOfMix } from './counter-functions.ts';
import { combine, meanHistogram } from './histogram-math.ts';
import { extremeOf, fitLine, meanOf, quantileOf, sumOf, varianceOf } from './statistics.ts';
import { allHistograms, type RangeFunction, type Window } from './window.ts';

const sampleCount = ({ from, to }: Window): number => to - from;

function lineOf({ series, from, to, stepMs }: Window): ReturnType<typeof fitLine> | undefined {
  return to - from < 2 ? undefined : fitLine(series.times, series.values, from, to, stepMs);
}

export const presence: RangeFunction = { floats: () => 1, mixed: () => 1 };

/** The functions that reduce each window of a series to one sample. */
export const rangeFunctions: ReadonlyMap<string, RangeFunction> = new Map(
  Object.entries<RangeFunction>({
    rate: changeOver({ isCounter: true, isPerSecond: true }),
    increase: changeOver({ isCounter: true, isPerSecond: false }),
    delta: changeOver({ isCounter: false, isPerSecond: false }),
    irate: lastChange({ isCounter: true, isPerSecond: true }),
    idelta: lastChange({ isCounter: false, isPerSecond: false }),
    resets,
    changes,
    deriv: { floats: (window) => lineOf(window)?.slope },
    predict_linear: {
      floats(window) {
        const line = lineOf(window);
        return line && line.intercept + line.slope * window.parameter;
      },
    },
    sum_over_time: {
      floats: ({ series, from, to }) => sumOf(series.values, from, to),
      mixed: (window, samples) =>
        allHistograms(samples) ? combine(samples, () => 1, window.annotations) : warnOfMix(window),
    },
    avg_over_time: {
      floats: ({ series, from, to }) => meanOf(series.values, from, to),
      mixed: (window, samples) =>
        allHistograms(samples) ? meanHistogram(samples, window.annotations) : warnOfMix(window),
    },
    min_over_time: { floats: ({ series, from, to }) => extremeOf(series.values, from, to, -1) },
    max_over_time: { floats: ({ series, from, to }) => extremeOf(series.values, from, to, 1) },
    stdvar_over_time: { floats: ({ series, from, to }) => varianceOf(series.values, from, to) },
    stddev_over_time: { floats: ({ series, from, to }) => Math.sqrt(varianceOf(series.values, from, to)) },
    quantile_over_time: {
      floats: ({ series, from, to, parameter }) => quantileOf(series.values.slice(from, to), parameter),
    },
    count_over_time: { floats: sampleCount, mixed: sampleCount },
    present_over_time: presence,
    first_over_time: {
      floats: ({ series, from }) => series.values[from],
      mixed: (_, samples) => samples[0],
      keepsName: true,
    },
    last_over_time: {
      floats: ({ series, to }) => series.values[to - 1],
      mixed: (_, samples) => samples.at(-1),
      keepsName: true,
    },
  }),
);
