import type { Histogram } from '../promql/histogram.ts';
import type { Measured, Part } from './point-shapes.ts';
import type { Samples } from './samples.ts';

/** The points of a batch in order of time, and apart from them the times of its stale markers. */
export interface Points {
  readonly times: readonly number[];
  readonly measured: readonly Measured[];
  readonly markerTimes: readonly number[];
}

/** @param text Those of a `PointBatch`, whose times count from `baseMs`. */
export function parsePoints(text: string, baseMs: number): Points {
  const items: (Measured | null)[] = JSON.parse(`[${text}]`);
  const starts: number[] = [];
  const markerTimes: number[] = [];
  for (let at = 0; at < items.length; at += 2) {
    if (items[at + 1] === null) markerTimes.push(baseMs + Number(items[at]));
    else starts.push(at);
  }
  starts.sort((a, b) => Number(items[a]) - Number(items[b]));
  return {
    times: starts.map((at) => baseMs + Number(items[at])),
    measured: starts.map((at) => items[at + 1]!),
    markerTimes,
  };
}

export function samplesOf({ sampleOf }: Part, points: Points): Samples {
  const times = new Float64Array(points.times.length);
  const values = new Float64Array(times.length);
  const histograms: Histogram[] = [];
  let length = 0;
  for (let index = 0; index < times.length; index++) {
    const sample = sampleOf(points.measured[index]!);
    if (sample === undefined) continue;
    if (typeof sample === 'number') values[length] = sample;
    else histograms.push(sample);
    times[length++] = points.times[index]!;
  }
  return {
    times: times.subarray(0, length),
    values: values.subarray(0, length),
    histograms: histograms.length > 0 ? histograms : undefined,
  };
}
