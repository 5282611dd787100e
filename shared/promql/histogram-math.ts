import { promqlLimits } from '../limits.ts';
import { type Buckets, CUSTOM_SCHEMA, type Histogram } from './histogram.ts';
import type { Annotations } from './run.ts';
import { roundingLoss } from './statistics.ts';

/** The finest that Prometheus keeps, where a bucket is 0.3% wide. OTLP's scales go far beyond. */
const MAX_SCHEMA = 8;
const NO_BUCKETS: Buckets = { offset: 0, counts: [] };

/** The buckets that several histograms can all be expressed in. */
type Layout = Pick<Histogram, 'schema' | 'zeroThreshold' | 'bounds'>;

export function sizeOf({ positive, negative }: Histogram): number {
  return positive.counts.length + negative.counts.length + 8;
}

export function isCustom({ schema }: Layout): boolean {
  return schema === CUSTOM_SCHEMA;
}

/** The upper bound of the positive bucket with that index. */
export function upperBound({ schema, bounds = [] }: Layout, index: number): number {
  if (schema === CUSTOM_SCHEMA) return index < 0 ? -Infinity : (bounds[index] ?? Infinity);
  const exponent = index * 2 ** -schema;
  return exponent === 1024 ? Number.MAX_VALUE : 2 ** exponent;
}

/** Applies a function to the sum and to every count. */
function mapCounts(histogram: Histogram, map: (count: number) => number): Histogram {
  const { count, sum, zeroCount, positive, negative } = histogram;
  return {
    ...histogram,
    count: map(count),
    sum: map(sum),
    zeroCount: map(zeroCount),
    positive: { offset: positive.offset, counts: positive.counts.map(map) },
    negative: { offset: negative.offset, counts: negative.counts.map(map) },
  };
}

export function multiplied(histogram: Histogram, factor: number): Histogram {
  const product = mapCounts(histogram, (count) => count * factor);
  return factor < 0 ? { ...product, resetHint: 'gauge' } : product;
}

export function divided(histogram: Histogram, divisor: number): Histogram {
  const quotient = mapCounts(histogram, (count) => count / divisor);
  if (divisor === 0) return { ...quotient, positive: NO_BUCKETS, negative: NO_BUCKETS };
  return divisor < 0 ? { ...quotient, resetHint: 'gauge' } : quotient;
}

/**
 * The sum of histograms, each times its weight, in the finest buckets that they have in common. Exponential
 * and custom buckets have none, and give nothing.
 */
export function combine(
  histograms: readonly Histogram[],
  weightOf: (index: number) => number,
  annotations: Annotations,
): Histogram | undefined {
  const layout = commonLayout(histograms);
  if (!layout) {
    annotations.warn(
      'Histograms with exponential and with custom buckets cannot be combined, and were left out.',
    );
    return undefined;
  }
  if (layout.bounds && histograms.some(({ bounds }) => bounds?.length !== layout.bounds?.length))
    annotations.inform(
      'Histograms with different custom buckets were reduced to the bounds that they share.',
    );
  const isGauge = histograms.some(({ resetHint }, index) => resetHint === 'gauge' || weightOf(index) < 0);
  return { ...weightedSum(histograms, weightOf, layout), resetHint: isGauge ? 'gauge' : undefined };
}

export function meanHistogram(
  histograms: readonly Histogram[],
  annotations: Annotations,
): Histogram | undefined {
  // A power of two scales exactly, and keeps the sum finite.
  const scale = 2 ** -Math.ceil(Math.log2(histograms.length));
  const sum = combine(histograms, () => scale, annotations);
  return sum && divided(sum, histograms.length * scale);
}

/** Whether a counter started again from zero between two samples. */
export function isReset(before: Histogram, after: Histogram): boolean {
  if (after.resetHint === 'reset' || after.count < before.count) return true;
  if (after.schema > before.schema || after.zeroThreshold < before.zeroThreshold) return true;
  if (hasSameLayout(before, after))
    return (
      after.zeroCount < before.zeroCount ||
      hasFallen(before.positive, after.positive) ||
      hasFallen(before.negative, after.negative)
    );
  const layout = commonLayout([before, after]);
  if (!layout || layout.zeroThreshold !== after.zeroThreshold) return true;
  const { zeroCount, positive, negative } = weightedSum([before, after], (index) => 2 * index - 1, layout);
  return [zeroCount, ...positive.counts, ...negative.counts].some((change) => change < 0);
}

export function areEqual(a: Histogram, b: Histogram): boolean {
  const covers = (one: Buckets, other: Buckets): boolean =>
    one.counts.every((count, index) => Object.is(count + 0, countAt(other, one.offset + index) + 0));
  return (
    hasSameLayout(a, b) &&
    (['count', 'sum', 'zeroCount'] as const).every((field) => Object.is(a[field], b[field])) &&
    (['positive', 'negative'] as const).every((side) => covers(a[side], b[side]) && covers(b[side], a[side]))
  );
}

function countAt({ offset, counts }: Buckets, index: number): number {
  return index < offset ? 0 : (counts[index - offset] ?? 0);
}

function hasFallen(before: Buckets, after: Buckets): boolean {
  return before.counts.some((count, index) => countAt(after, before.offset + index) < count);
}

function hasSameLayout(a: Layout, b: Layout): boolean {
  const [first = [], second = []] = [a.bounds, b.bounds];
  return (
    a.schema === b.schema &&
    a.zeroThreshold === b.zeroThreshold &&
    first.length === second.length &&
    first.every((bound, index) => bound === second[index])
  );
}

function commonLayout(histograms: readonly Histogram[]): Layout | undefined {
  if (histograms.some(isCustom)) {
    if (!histograms.every(isCustom)) return undefined;
    const bounds = histograms
      .map((histogram) => histogram.bounds ?? [])
      .reduce((shared, own) => (shared === own ? own : shared.filter(Set.prototype.has, new Set(own))));
    return { schema: CUSTOM_SCHEMA, zeroThreshold: 0, bounds };
  }
  let schema = histograms.reduce((least, histogram) => Math.min(least, histogram.schema), MAX_SCHEMA);
  const width = (side: 'positive' | 'negative'): number => spanOf(histograms, side, schema).length;
  while (Math.max(width('positive'), width('negative')) > promqlLimits.maxHistogramBuckets) schema--;
  return { schema, zeroThreshold: commonThreshold(histograms) };
}

/** The widest zero bucket, widened until it cuts through no bucket that has a count. */
function commonThreshold(histograms: readonly Histogram[]): number {
  let threshold = histograms.reduce((most, { zeroThreshold }) => Math.max(most, zeroThreshold), 0);
  for (let before = 0; before !== threshold; ) {
    before = threshold;
    for (const histogram of histograms) {
      if (histogram.zeroThreshold === threshold) continue;
      const index = Math.ceil(Math.log2(threshold) * 2 ** histogram.schema);
      if (countAt(histogram.positive, index) !== 0 || countAt(histogram.negative, index) !== 0)
        threshold = Math.max(threshold, upperBound(histogram, index));
    }
  }
  return threshold;
}

function coarser(index: number, from: number, to: number): number {
  return Math.ceil(index / 2 ** (from - to)) + 0;
}

function spanOf(
  histograms: readonly Histogram[],
  side: 'positive' | 'negative',
  schema: number,
): { offset: number; length: number } {
  let first = Infinity;
  let last = -Infinity;
  for (const histogram of histograms) {
    const { offset, counts } = histogram[side];
    if (counts.length === 0) continue;
    first = Math.min(first, coarser(offset, histogram.schema, schema));
    last = Math.max(last, coarser(offset + counts.length - 1, histogram.schema, schema));
  }
  return first > last ? { offset: 0, length: 0 } : { offset: first, length: last - first + 1 };
}

function weightedSum(
  histograms: readonly Histogram[],
  weightOf: (index: number) => number,
  layout: Layout,
): Histogram {
  const { schema, zeroThreshold, bounds } = layout;
  const positive = bounds ? { offset: 0, length: bounds.length + 1 } : spanOf(histograms, 'positive', schema);
  const negative = spanOf(histograms, 'negative', schema);
  const [COUNT, SUM, ZERO, POSITIVE, NEGATIVE] = [0, 1, 2, 3, 3 + positive.length];
  const sums = new Array<number>(NEGATIVE + negative.length).fill(0);
  const lost = sums.slice();
  const add = (slot: number, value: number): void => {
    const total = sums[slot]! + value;
    lost[slot]! += roundingLoss(sums[slot]!, value, total);
    sums[slot] = total;
  };
  const addSide = (histogram: Histogram, { offset, counts }: Buckets, base: number, weight: number): void => {
    const widening = 2 ** (histogram.schema - schema);
    let custom = 0;
    for (let position = 0; position < counts.length; position++) {
      if (counts[position] === 0) continue;
      const index = offset + position;
      while (bounds && upperBound(layout, custom) < upperBound(histogram, index)) custom++;
      const isZero = histogram.zeroThreshold < zeroThreshold && upperBound(histogram, index) <= zeroThreshold;
      add(isZero ? ZERO : base + (bounds ? custom : Math.ceil(index / widening)), counts[position]! * weight);
    }
  };
  for (const [index, histogram] of histograms.entries()) {
    const weight = weightOf(index);
    add(COUNT, histogram.count * weight);
    add(SUM, histogram.sum * weight);
    add(ZERO, histogram.zeroCount * weight);
    addSide(histogram, histogram.positive, POSITIVE - positive.offset, weight);
    addSide(histogram, histogram.negative, NEGATIVE - negative.offset, weight);
  }
  const totals = sums.map((sum, slot) => sum + lost[slot]!);
  return {
    ...layout,
    count: totals[COUNT]!,
    sum: totals[SUM]!,
    zeroCount: totals[ZERO]!,
    positive: { offset: positive.offset, counts: totals.slice(POSITIVE, NEGATIVE) },
    negative: { offset: negative.offset, counts: totals.slice(NEGATIVE) },
  };
}
