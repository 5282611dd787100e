import { quote } from '../errors.ts';
import type { ClassicBuckets } from './classic-histograms.ts';
import { Groups } from './groups.ts';
import type { Histogram } from './histogram.ts';
import { histogramVariance } from './histogram-estimates.ts';
import { without } from './labels.ts';
import { parseNumber } from './literals.ts';
import type { Run } from './run.ts';
import {
  emptyTrack,
  FLOAT,
  HISTOGRAM,
  hold,
  isEmpty,
  metricOf,
  setSample,
  type Track,
  type Vector,
} from './track.ts';

/** The functions that give one number of each native histogram. */
export const histogramFunctions: ReadonlyMap<string, (histogram: Histogram) => number> = new Map([
  ['histogram_count', ({ count }) => count],
  ['histogram_sum', ({ sum }) => sum],
  ['histogram_avg', ({ sum, count }) => sum / count],
  ['histogram_stdvar', histogramVariance],
  ['histogram_stddev', (histogram) => Math.sqrt(histogramVariance(histogram))],
]);

/** One estimate, for each way in which a histogram can come. */
export interface Estimate {
  native(histogram: Histogram, step: number): number;
  classic(buckets: ClassicBuckets, step: number): number;
}

interface Family {
  readonly result: Track;
  readonly natives: Track[];
  readonly buckets: { readonly bound: number; readonly track: Track }[];
}

/** Estimates from native histograms, and from the floats that differ only in their label `le`. */
export async function* estimate(vector: Vector, estimator: Estimate, steps: number, run: Run): Vector {
  const families = new Groups<Family>(
    (labels) => labels,
    (labels) => ({ result: hold(run, emptyTrack(labels, steps, true)), natives: [], buckets: [] }),
  );
  for await (const track of vector) {
    if (isEmpty(track)) continue;
    hold(run, track);
    if (track.kinds.includes(HISTOGRAM)) families.of(track.labels).natives.push(track);
    if (!track.kinds.includes(FLOAT)) continue;
    const text = track.labels.get('le') ?? '';
    const bound = parseNumber(text);
    if (bound !== undefined) families.of(without(track.labels, ['le'])).buckets.push({ bound, track });
    else
      run.warn(
        `Floats of ${metricOf(track.labels)} were left out: their label le is ${quote(text)}, not a number.`,
      );
  }
  for (const family of families.values()) {
    const { result, natives, buckets } = family;
    buckets.sort((a, b) => a.bound - b.bound);
    const classic = {
      bounds: new Float64Array(buckets.length),
      counts: new Float64Array(buckets.length),
      length: 0,
    };
    for (let step = 0; step < steps; step++) {
      readBuckets(family, step, classic);
      const native = natives.find(({ kinds }) => kinds[step] === HISTOGRAM)?.histograms?.[step];
      if (native && classic.length > 0)
        run.warn(
          `Both classic and native histograms were found for ${metricOf(result.labels)}, and left out.`,
        );
      else if (native) setSample(result, step, estimator.native(native, step));
      else if (classic.length > 0) setSample(result, step, estimator.classic(classic, step));
      if (run.isDue(native ? 1000 : buckets.length)) await run.pause();
    }
    yield result;
  }
}

/** Bounds that are spelled differently, as `1` and `1.0` are, make one bucket. */
function readBuckets({ buckets }: Family, step: number, into: ClassicBuckets): void {
  let length = 0;
  for (const { bound, track } of buckets) {
    if (track.kinds[step] !== FLOAT) continue;
    if (length === 0 || into.bounds[length - 1] !== bound) {
      into.bounds[length] = bound;
      into.counts[length++] = 0;
    }
    into.counts[length - 1]! += track.values[step]!;
  }
  into.length = length;
}
