import type { Histogram } from './histogram.ts';
import type { Labels } from './labels.ts';
import type { AggregationOperator, Grouping, Matcher } from './syntax.ts';

/** The times `startMs + i * stepMs`, for `i` from 0 to `count - 1`. */
export interface Steps {
  readonly startMs: number;
  readonly stepMs: number;
  readonly count: number;
}

/** The arrays are in step with one another, and may be views of larger ones. They are never written to. */
export interface Series {
  readonly labels: Labels;
  /** Whole milliseconds, ascending. Two may be equal only where a function of windows ignores times. */
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** Where there is one, it is the sample, and the value is ignored. */
  readonly histograms?: readonly (Histogram | undefined)[];
  /** 1 where the sample only marks that the series has ended. */
  readonly stale?: Uint8Array;
  /**
   * Each sample is what was counted since the one before, as with OTLP's delta temporality. `increase` is then
   * the sum of the window's samples, `rate` that sum per second, and `irate` the last sample over the time
   * since the one before. Everything else sees the samples as they are.
   */
  readonly isDelta?: boolean;
}

export interface Selection {
  readonly matchers: readonly Matcher[];
  /** Samples are needed from `fromMs` to `toMs`, both included. Others do no harm. */
  readonly fromMs: number;
  readonly toMs: number;
  /** What the evaluator would refuse, so that the source can stop early, with `tooMany`. */
  readonly maxSeries: number;
  readonly maxSamples: number;
  readonly hints: SelectionHints;
}

/** What becomes of the samples. A source may leave out those that cannot change the answer. */
export interface SelectionHints {
  /** Only samples in the windows `(step - windowMs, step]` are read. `offset` and `@` are already applied. */
  readonly steps: Steps;
  readonly windowMs: number;
  /** True of an instant selector: only each window's last sample is read, which may be a stale marker. */
  readonly isLatestOnly: boolean;
  /** The function that is applied to each window, such as `rate`. */
  readonly rangeFunction?: string;
  /** The aggregation that is applied directly to the selector, or to its range function. */
  readonly aggregation?: { readonly operator: AggregationOperator; readonly grouping: Grouping };
}

export interface SeriesSource {
  /** The series that satisfy every matcher, each set of labels once, in any order. */
  select(selection: Selection): Promise<readonly Series[]>;
}
