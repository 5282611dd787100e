import type { Histogram } from './histogram.ts';
import { type Bucket, likelyBuckets, middleOf, shareBelow } from './histogram-estimates.ts';
import { isCustom } from './histogram-math.ts';
import type { TrimOperator } from './syntax.ts';

/** The observations up to a value (`</`) or above it (`>/`). Their sum is estimated from the buckets. */
export function trimmed(histogram: Histogram, operator: TrimOperator, value: number): Histogram {
  const buckets = likelyBuckets(histogram);
  const kept = buckets.map((bucket) => (operator === '</' ? below : above)(histogram, bucket, value));
  const isSame = (a: Bucket, b: Bucket | undefined): boolean =>
    a.count === b?.count && a.lower === b.lower && a.upper === b.upper;
  if (buckets.every((bucket, index) => isSame(bucket, kept[index]))) return histogram;
  const counted = kept.filter(({ count }) => count !== 0);
  // The buckets came in this order, and without the empty ones.
  let next = 0;
  const take = (count: number): number => (count === 0 ? 0 : kept[next++]!.count);
  const { negative, zeroCount, positive } = histogram;
  return {
    ...histogram,
    negative: { ...negative, counts: negative.counts.toReversed().map(take).reverse() },
    zeroCount: take(zeroCount),
    positive: { ...positive, counts: positive.counts.map(take) },
    count: counted.reduce((sum, { count }) => sum + count, 0),
    sum: counted.reduce((sum, bucket) => sum + bucket.count * typicalOf(histogram, bucket), 0),
  };
}

/** What lies in a bucket with no end is taken to lie as far out as it can. */
function below(histogram: Histogram, bucket: Bucket, value: number): Bucket {
  const share = shareBelow(histogram, bucket, value);
  const isUnknown = bucket.upper === Infinity && value !== Infinity;
  return { ...bucket, upper: Math.min(bucket.upper, value), count: isUnknown ? 0 : bucket.count * share };
}

function above(histogram: Histogram, bucket: Bucket, value: number): Bucket {
  // Prometheus lets a first custom bucket start at zero, unless the value is below that or it is the only one.
  const isFirst = isCustom(histogram) && bucket.upper === (histogram.bounds?.[0] ?? Infinity);
  const judged =
    isFirst && (value < 0 || bucket.upper === Infinity) ? { ...bucket, lower: -Infinity } : bucket;
  const count = bucket.count * (1 - shareBelow(histogram, judged, value));
  return { ...bucket, lower: Math.max(bucket.lower, value), count };
}

function typicalOf(histogram: Histogram, bucket: Bucket): number {
  const ends = [bucket.lower, bucket.upper].filter(Number.isFinite);
  if (ends.length < 2) return ends[0] ?? 0;
  const isZeroBucket = Math.max(-bucket.lower, bucket.upper) <= histogram.zeroThreshold;
  return isZeroBucket ? (bucket.lower + bucket.upper) / 2 : middleOf(histogram, bucket);
}
