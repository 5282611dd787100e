import type { Labels } from './labels.ts';

/** What both versions of remote write are read as. Times are in milliseconds. */

interface Point {
  readonly time: bigint;
  /** When a counter or histogram began to count. Zero: not given. */
  readonly startTime: bigint;
  /** It marks the end of its series, and has no value. */
  readonly isStale: boolean;
}

export interface Sample extends Point {
  readonly value: number;
}

/** One sign's buckets: runs of consecutive ones, each after a gap, and a count for each bucket in a run. */
export interface SparseBuckets {
  readonly spans: { readonly offset: number; readonly length: number }[];
  readonly counts: Count[];
}

/** A number in a float histogram, where it may have a fraction. */
export type Count = bigint | number;

export interface NativeHistogram extends Point {
  readonly count: Count;
  readonly sum: number;
  readonly schema: number;
  readonly zeroThreshold: number;
  readonly zeroCount: Count;
  readonly positive: SparseBuckets;
  readonly negative: SparseBuckets;
  /** The upper bounds, when the schema says that they are not exponential. */
  readonly customBounds: readonly number[];
  readonly isGauge: boolean;
}

export interface Exemplar {
  readonly labels: Labels;
  readonly value: number;
  readonly time: bigint;
}

export interface Metadata {
  /** Such as `counter`. Each of the three is empty when not known. */
  readonly type: string;
  readonly help: string;
  readonly unit: string;
}

export interface Series {
  readonly labels: Labels;
  readonly points: (Sample | NativeHistogram)[];
  readonly exemplars: Exemplar[];
  readonly metadata: Metadata | undefined;
  /** For points that have none of their own. */
  readonly startTime: bigint;
}

export interface WriteRequest {
  readonly series: readonly Series[];
  /** By the name of a metric family. Version 1.0 sends these apart from any series. */
  readonly families: ReadonlyMap<string, Metadata>;
}
