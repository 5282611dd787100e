import type { Histogram } from './histogram.ts';
import type { Annotations } from './run.ts';
import type { Series } from './series-source.ts';
import type { Sample } from './track.ts';

/** The samples of a series in `(endMs - rangeMs, endMs]`, which are at least one. It is reused for each step. */
export interface Window {
  readonly series: Series;
  readonly rangeMs: number;
  readonly annotations: Annotations;
  from: number;
  to: number;
  endMs: number;
  /** The step's own time, which `offset` and `@` do not move. */
  stepMs: number;
  /** The function's scalar argument, if it has one. */
  parameter: number;
}

export interface RangeFunction {
  /** For a window of floats alone. */
  floats(window: Window): number | undefined;
  /** For a window with histograms, and perhaps floats. Without this, the histograms are passed over. */
  mixed?(window: Window, samples: readonly Sample[]): Sample | undefined;
  readonly keepsName?: boolean;
}

export function allHistograms(samples: readonly Sample[]): samples is readonly Histogram[] {
  return samples.every((sample) => typeof sample !== 'number');
}
