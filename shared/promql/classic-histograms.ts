import type { Annotations } from './run.ts';
import { improperQuantile } from './statistics.ts';

/** A classic histogram at one step: distinct bounds in ascending order, and the count up to each. */
export interface ClassicBuckets {
  readonly bounds: Float64Array;
  readonly counts: Float64Array;
  length: number;
}

/** Counts this close differ only by rounding. */
const TOLERANCE = 1e-12;

/** Interpolates linearly in the bucket that holds the rank. Changes the counts. */
export function classicQuantile(buckets: ClassicBuckets, quantile: number, annotations: Annotations): number {
  const improper = improperQuantile(quantile);
  if (improper !== undefined) return improper;
  const { bounds, counts, length } = buckets;
  if (bounds[length - 1] !== Infinity) return Number.NaN;
  makeMonotonic(buckets, annotations);
  const total = counts[length - 1]!;
  if (length < 2 || total === 0) return Number.NaN;
  const rank = quantile * total;
  let index = 0;
  while (index < length - 1 && !(counts[index]! >= rank)) index++;
  if (index === length - 1) return bounds[length - 2]!;
  if (index === 0 && bounds[0]! <= 0) return bounds[0]!;
  const lower = index === 0 ? 0 : bounds[index - 1]!;
  const below = index === 0 ? 0 : counts[index - 1]!;
  return lower + (bounds[index]! - lower) * ((rank - below) / (counts[index]! - below));
}

function makeMonotonic({ counts, length }: ClassicBuckets, annotations: Annotations): void {
  for (let index = 1; index < length; index++) {
    const before = counts[index - 1]!;
    const count = counts[index]!;
    if (Math.abs(count - before) < TOLERANCE * (Math.abs(count) + Math.abs(before))) {
      counts[index] = before;
    } else if (count < before) {
      counts[index] = before;
      annotations.inform('A bucket counted less than the one below it, and histogram_quantile() raised it.');
    }
  }
}

export function classicFraction(
  { bounds, counts, length }: ClassicBuckets,
  from: number,
  to: number,
): number {
  const total = counts[length - 1]!;
  if (bounds[length - 1] !== Infinity || total === 0 || Number.isNaN(from) || Number.isNaN(to))
    return Number.NaN;
  if (from >= to) return 0;
  const rankOf = (value: number): number => {
    let lower = bounds[0]! > 0 ? 0 : -Infinity;
    let below = 0;
    for (let index = 0; index < length && value > lower; index++) {
      const upper = bounds[index]!;
      if (value < upper && lower !== -Infinity)
        return below + ((counts[index]! - below) * (value - lower)) / (upper - lower);
      lower = upper;
      below = counts[index]!;
    }
    return below;
  };
  return (Math.min(rankOf(to), total) - Math.min(rankOf(from), total)) / total;
}
