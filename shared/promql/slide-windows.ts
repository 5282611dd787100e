import { sizeOf } from './histogram-math.ts';
import type { Run } from './run.ts';
import { filterSamples } from './select.ts';
import type { Steps } from './series-source.ts';
import { emptyTrack, metricOf, type NamedSeries, type Sample, setSample, type Vector } from './track.ts';
import type { RangeFunction, Window } from './window.ts';

export interface Windows {
  readonly steps: Steps;
  /** Where the window of each step ends. */
  readonly ends: Steps;
  readonly rangeMs: number;
  /** The function's scalar argument at each step. */
  readonly parameters?: Float64Array;
}

/** Applies a function to every window of every series that has a sample in it. */
export async function* slideWindows(
  all: Iterable<NamedSeries>,
  reduce: RangeFunction,
  { steps, ends, rangeMs, parameters }: Windows,
  run: Run,
): Vector {
  const isConstant = ends.stepMs === 0 && !parameters;
  for (const each of all) {
    const series = each.stale?.includes(1) ? filterSamples(each, () => true) : each;
    const { times, histograms } = series;
    const track = emptyTrack(series.labels, steps.count, !reduce.keepsName || series.dropsName);
    const window: Window = {
      series,
      rangeMs,
      annotations: run,
      from: 0,
      to: 0,
      endMs: 0,
      stepMs: 0,
      parameter: 0,
    };
    const workPerSample = histograms?.[0] ? sizeOf(histograms[0]) : 1;
    let sample: Sample | undefined;
    for (let step = 0, from = 0, to = 0; step < steps.count; step++) {
      const endMs = ends.startMs + step * ends.stepMs;
      while (to < times.length && times[to]! <= endMs) to++;
      while (from < to && times[from]! <= endMs - rangeMs) from++;
      if (from === to) continue;
      if (step === 0 || !isConstant) {
        window.from = from;
        window.to = to;
        window.endMs = endMs;
        window.stepMs = steps.startMs + step * steps.stepMs;
        window.parameter = parameters ? parameters[step]! : 0;
        sample = histograms ? reduceMixed(reduce, window) : reduce.floats(window);
        if (run.isDue((to - from) * workPerSample)) await run.pause();
      }
      setSample(track, step, sample);
    }
    yield track;
    if (run.isDue(steps.count + times.length)) await run.pause();
  }
}

function reduceMixed(reduce: RangeFunction, window: Window): Sample | undefined {
  const { series, from, to } = window;
  const samples: Sample[] = [];
  for (let index = from; index < to; index++)
    samples.push(series.histograms?.[index] ?? series.values[index]!);
  const isFloat = (_: unknown, index: number): boolean => typeof samples[index] === 'number';
  if (samples.every(isFloat)) return reduce.floats(window);
  if (reduce.mixed) return reduce.mixed(window, samples);
  const times = series.times.subarray(from, to).filter(isFloat);
  if (times.length === 0) return undefined;
  window.annotations.inform(`Histograms among the floats of ${metricOf(series.labels)} were passed over.`);
  const values = series.values.subarray(from, to).filter(isFloat);
  return reduce.floats({
    ...window,
    series: { labels: series.labels, times, values },
    from: 0,
    to: times.length,
  });
}
