import { byValue } from './aggregate.ts';
import type { Histogram } from './histogram.ts';
import { multiplied } from './histogram-math.ts';
import type { Labels } from './labels.ts';
import type { Run } from './run.ts';
import {
  ABSENT,
  FLOAT,
  fullTrack,
  HISTOGRAM,
  hold,
  type Sample,
  setSample,
  type Track,
  type Vector,
} from './track.ts';

/** What a function makes of each kind of sample. A kind that it does not name is left out. */
export interface SampleMap {
  float?(value: number, step: number): number | undefined;
  histogram?(histogram: Histogram, step: number): Sample;
}

export async function* mapSamples(vector: Vector, { float, histogram }: SampleMap): Vector {
  for await (const track of vector) {
    const { kinds, values } = track;
    for (let step = 0; step < kinds.length; step++) {
      if (kinds[step] === FLOAT) setSample(track, step, float?.(values[step]!, step));
      else if (kinds[step] === HISTOGRAM) setSample(track, step, histogram?.(track.histograms![step]!, step));
    }
    track.dropsName = true;
    yield track;
  }
}

export const negation: SampleMap = { float: (value) => -value, histogram: (each) => multiplied(each, -1) };

/** Orders floats by their first step. Only an instant query shows the order. */
export async function* sorted(vector: Vector, sign: number, run: Run): Vector {
  const tracks: Track[] = [];
  for await (const track of vector) {
    track.kinds.set(track.kinds.map((kind) => (kind === FLOAT ? FLOAT : ABSENT)));
    if (track.kinds.includes(FLOAT)) tracks.push(hold(run, track));
  }
  yield* tracks.sort((a, b) => byValue(a.values[0]!, b.values[0]!, sign));
}

/** 1 at the steps where the vector has nothing. */
export async function* absent(vector: Vector, labels: Labels, steps: number): Vector {
  const result = fullTrack(labels, new Float64Array(steps).fill(1));
  for await (const { kinds } of vector)
    for (let step = 0; step < steps; step++) if (kinds[step] !== ABSENT) result.kinds[step] = ABSENT;
  yield result;
}

/** The vector's float at the steps where it has exactly one, and NaN at the others. */
export async function onlyValues(vector: Vector, steps: number): Promise<Float64Array> {
  const result = new Float64Array(steps).fill(Number.NaN);
  const counts = new Uint32Array(steps);
  for await (const { kinds, values } of vector)
    for (let step = 0; step < steps; step++)
      if (kinds[step] === FLOAT) result[step] = ++counts[step]! === 1 ? values[step]! : Number.NaN;
  return result;
}
