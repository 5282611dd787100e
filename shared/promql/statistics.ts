/** Reductions of `values` from `from` up to `to`, which is at least one value. */

/** What is lost to rounding when `sum + value` gives `total` (Neumaier's summation). */
export function roundingLoss(sum: number, value: number, total: number): number {
  if (!Number.isFinite(total)) return 0;
  return Math.abs(sum) >= Math.abs(value) ? sum - total + value : value - total + sum;
}

/** Scales terms down, exactly, so that the sum of any number of them stays finite. */
export const SHRINK = 2 ** -64;

export function sumOf(values: Float64Array, from: number, to: number, scale = 1): number {
  let sum = 0;
  let lost = 0;
  for (let index = from; index < to; index++) {
    const value = values[index]! * scale;
    const total = sum + value;
    lost += roundingLoss(sum, value, total);
    sum = total;
  }
  return sum + lost;
}

export function meanOf(values: Float64Array, from: number, to: number): number {
  const sum = sumOf(values, from, to);
  return Number.isFinite(sum) ? sum / (to - from) : sumOf(values, from, to, SHRINK) / (to - from) / SHRINK;
}

/** Of the population, by Welford's method. */
export function varianceOf(values: Float64Array, from: number, to: number): number {
  let mean = 0;
  let squares = 0;
  for (let index = from; index < to; index++) {
    const difference = values[index]! - mean;
    mean += difference / (index - from + 1);
    squares += difference * (values[index]! - mean);
  }
  return squares / (to - from);
}

/** NaN only when every value is. The sign is 1 for the largest and -1 for the smallest. */
export function extremeOf(values: Float64Array, from: number, to: number, sign: number): number {
  let best = values[from]!;
  for (let index = from + 1; index < to; index++)
    if (values[index]! * sign > best * sign || Number.isNaN(best)) best = values[index]!;
  return best;
}

/** What a quantile outside 0 to 1 gives, whatever the data. */
export function improperQuantile(quantile: number): number | undefined {
  if (quantile >= 0 && quantile <= 1) return undefined;
  return quantile * Infinity;
}

/** Interpolates between the two nearest ranks, with NaN as the smallest value. Sorts the values in place. */
export function quantileOf(values: Float64Array, quantile: number): number {
  const improper = improperQuantile(quantile);
  if (improper !== undefined) return improper;
  const { length } = values.sort();
  const numbers = values.findLastIndex((value) => !Number.isNaN(value)) + 1;
  const at = (rank: number): number => values[(Math.min(rank, length - 1) + numbers) % length]!;
  const rank = quantile * (length - 1);
  const lower = Math.floor(rank);
  return at(lower) * (1 - (rank - lower)) + at(lower + 1) * (rank - lower);
}

/** The least-squares line, with its slope per second and its value at `originMs`. */
export function fitLine(
  times: Float64Array,
  values: Float64Array,
  from: number,
  to: number,
  originMs: number,
): { slope: number; intercept: number } {
  const meanMs = meanOf(times, from, to);
  const first = values[from]!;
  let rise = 0;
  let covariance = 0;
  let variance = 0;
  for (let index = from; index < to; index++) {
    const seconds = (times[index]! - meanMs) / 1000;
    rise += values[index]! - first;
    covariance += seconds * (values[index]! - first);
    variance += seconds * seconds;
  }
  const slope = Number.isFinite(rise) ? covariance / variance : Number.NaN;
  return { slope, intercept: first + rise / (to - from) + (slope * (originMs - meanMs)) / 1000 };
}
