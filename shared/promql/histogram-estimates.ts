import type { Histogram } from './histogram.ts';
import { isCustom, upperBound } from './histogram-math.ts';
import type { Annotations } from './run.ts';
import { improperQuantile } from './statistics.ts';

export interface Bucket {
  readonly lower: number;
  readonly upper: number;
  readonly count: number;
}

/** The buckets that have a count, from the most negative up. */
export function bucketsOf(histogram: Histogram): Bucket[] {
  const { positive, negative, zeroCount, zeroThreshold } = histogram;
  const least = isCustom(histogram) ? -Infinity : zeroThreshold;
  const buckets: Bucket[] = [];
  for (let position = negative.counts.length - 1; position >= 0; position--) {
    const [index, count] = [negative.offset + position, negative.counts[position]!];
    if (count === 0) continue;
    const upper = -Math.max(least, upperBound(histogram, index - 1));
    buckets.push({ lower: -upperBound(histogram, index), upper, count });
  }
  if (zeroCount !== 0) buckets.push({ lower: -zeroThreshold, upper: zeroThreshold, count: zeroCount });
  for (let position = 0; position < positive.counts.length; position++) {
    const [index, count] = [positive.offset + position, positive.counts[position]!];
    if (count === 0) continue;
    const lower = Math.max(least, upperBound(histogram, index - 1));
    buckets.push({ lower, upper: upperBound(histogram, index), count });
  }
  return buckets;
}

/**
 * The buckets as observations are taken to lie in them. A zero bucket with neighbours on one side only ends at
 * zero, and so does a first custom bucket with a positive bound.
 */
export function likelyBuckets(histogram: Histogram): Bucket[] {
  const buckets = bucketsOf(histogram);
  const hasNegative = buckets.some(({ upper }) => upper < 0);
  const hasPositive = buckets.some(({ lower }) => lower > 0);
  return buckets.map((bucket) => {
    if (!(bucket.lower < 0 && bucket.upper > 0)) return bucket;
    if (isCustom(histogram)) return bucket.lower === -Infinity ? { ...bucket, lower: 0 } : bucket;
    if (hasNegative === hasPositive) return bucket;
    return hasPositive ? { ...bucket, lower: 0 } : { ...bucket, upper: 0 };
  });
}

/** Observations spread evenly over a custom or zero bucket, and over the logarithm in an exponential one. */
function isLinear(histogram: Histogram, { lower, upper }: Bucket): boolean {
  return isCustom(histogram) || (lower <= 0 && upper >= 0);
}

export function histogramQuantile(histogram: Histogram, quantile: number, annotations: Annotations): number {
  const improper = improperQuantile(quantile);
  if (improper !== undefined) return improper;
  if (histogram.count === 0) return Number.NaN;
  const buckets = likelyBuckets(histogram);
  const hasNaN = noteNaN(histogram, buckets, annotations, 'counts them as above every bucket');
  // From the nearer end, so that a rank between two buckets belongs to the outer one, and 1 is exact.
  const isFromTop = quantile >= 0.5 && !Number.isNaN(histogram.sum);
  let rank = (isFromTop ? 1 - quantile : quantile) * histogram.count;
  if (isFromTop) buckets.reverse();
  for (const [index, bucket] of buckets.entries()) {
    if (rank <= bucket.count || (index === buckets.length - 1 && !hasNaN)) {
      const share = Math.min(1, rank / bucket.count);
      return valueIn(histogram, bucket, isFromTop ? 1 - share : share);
    }
    rank -= bucket.count;
  }
  return Number.NaN;
}

function valueIn(histogram: Histogram, bucket: Bucket, share: number): number {
  const { lower, upper } = bucket;
  if (lower === -Infinity) return upper;
  if (upper === Infinity) return lower;
  return isLinear(histogram, bucket) ? lower + (upper - lower) * share : lower * (upper / lower) ** share;
}

export function histogramFraction(
  histogram: Histogram,
  from: number,
  to: number,
  annotations: Annotations,
): number {
  if (histogram.count === 0 || Number.isNaN(from) || Number.isNaN(to)) return Number.NaN;
  if (from >= to) return 0;
  const buckets = likelyBuckets(histogram);
  noteNaN(histogram, buckets, annotations, 'counts them in no range');
  const within = (bucket: Bucket): number =>
    bucket.count * (shareBelow(histogram, bucket, to) - shareBelow(histogram, bucket, from));
  return buckets.reduce((sum, bucket) => sum + within(bucket), 0) / histogram.count;
}

/** The share of a bucket's observations that are at most the value. */
export function shareBelow(histogram: Histogram, bucket: Bucket, value: number): number {
  const { lower, upper } = bucket;
  if (value <= lower) return 0;
  if (value >= upper || lower === -Infinity) return 1;
  if (isLinear(histogram, bucket)) return (value - lower) / (upper - lower);
  return Math.log(value / lower) / Math.log(upper / lower);
}

export function middleOf(histogram: Histogram, bucket: Bucket): number {
  const { lower, upper } = bucket;
  return isLinear(histogram, bucket) ? (lower + upper) / 2 : Math.sign(upper) * Math.sqrt(lower * upper);
}

/** Observations of NaN are in the count and the sum, but in no bucket. */
function noteNaN(histogram: Histogram, buckets: Bucket[], annotations: Annotations, effect: string): boolean {
  const hasNaN =
    Number.isNaN(histogram.sum) && buckets.reduce((sum, { count }) => sum + count, 0) < histogram.count;
  if (hasNaN) annotations.inform(`A histogram has observations of NaN, and the estimate ${effect}.`);
  return hasNaN;
}

/** Takes each observation to lie in the middle of its bucket. */
export function histogramVariance(histogram: Histogram): number {
  const mean = histogram.sum / histogram.count;
  let squares = 0;
  for (const bucket of bucketsOf(histogram))
    squares += bucket.count * (middleOf(histogram, bucket) - mean) ** 2;
  return squares / histogram.count;
}
