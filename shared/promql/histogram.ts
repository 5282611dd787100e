/** The schema of a histogram whose buckets have explicit bounds. */
export const CUSTOM_SCHEMA = -53;

/** `counts[i]` is the count of the bucket with index `offset + i` alone. */
export interface Buckets {
  readonly offset: number;
  readonly counts: readonly number[];
}

/**
 * A native histogram. With `base = 2 ** 2 ** -schema`, the positive bucket `i` is `(base ** (i - 1), base ** i]`
 * and the negative one its mirror image. So the schema is OTLP's scale, and an offset is OTLP's plus one.
 */
export interface Histogram {
  readonly schema: number;
  readonly count: number;
  readonly sum: number;
  readonly zeroThreshold: number;
  readonly zeroCount: number;
  readonly positive: Buckets;
  readonly negative: Buckets;
  /** With `CUSTOM_SCHEMA`: the upper bound of each positive bucket but the last, which has none. */
  readonly bounds?: readonly number[];
  /** That the counts started again from zero here, even if none fell, or that they are a gauge's. */
  readonly resetHint?: 'reset' | 'gauge';
}
