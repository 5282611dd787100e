import { CUSTOM_SCHEMA, type Histogram } from '../promql/histogram.ts';
import { type Labels, METRIC_NAME, withLabel } from '../promql/labels.ts';
import { formatValue } from '../promql/result-json.ts';
import type { Family } from './families.ts';
import type { Samples } from './samples.ts';

/** A point as an engine returns it: its time, and then its measurements. NaN and the infinities are text. */
export type PackedPoint = readonly (number | string | null)[];

/** One of the series that a point has a sample in. */
export interface Part {
  readonly labels: Labels;
  /** Undefined when the point has none. */
  sampleOf(point: PackedPoint): number | Histogram | undefined;
}

const doubles = (column: string): string =>
  `coalesce(CAST(t.${column} AS array(double)), CAST(ARRAY[] AS array(double)))`;

/** For each `metric_type` with several measurements, SQL for the array of them. */
export const measurementsSql: ReadonlyMap<string, string> = new Map([
  ['histogram', `ARRAY[CAST(t.count AS double), t.sum] || ${doubles('bucket_counts')}`],
  ['summary', `ARRAY[CAST(t.count AS double), t.sum] || ${doubles('quantile_values')}`],
  [
    'exponential_histogram',
    `ARRAY[CAST(t.count AS double), t.sum, t.scale, t.zero_count, t.zero_threshold, t.positive_offset,
      t.negative_offset, cardinality(t.positive_bucket_counts)]
      || ${doubles('positive_bucket_counts')} || ${doubles('negative_bucket_counts')}`,
  ],
]);

/** A histogram's bounds or a summary's quantiles, as JSON text, which either engine can group by. */
export const LAYOUT_SQL = 'json_format(CAST(coalesce(t.explicit_bounds, t.quantiles) AS json))';

const [COUNT, SUM, FIRST_ITEM] = [1, 2, 3];

/** @param layout A value of `LAYOUT_SQL`. */
export function partsOf(family: Family, attributes: Labels, layout: string): Part[] {
  const named = (suffix: string): Labels => withLabel(attributes, METRIC_NAME, family.name + suffix);
  const at =
    (index: number): Part['sampleOf'] =>
    (point) =>
      point[index] === null || point[index] === undefined ? undefined : Number(point[index]);
  if (family.type === 'counter' || family.type === 'gauge') return [{ labels: named(''), sampleOf: at(1) }];

  const items: number[] = (JSON.parse(layout || 'null') ?? []).map(Number);
  if (family.isNative) {
    const read = family.stored.type === 'histogram' ? customHistogram(items) : exponentialHistogram;
    const isGauge = family.isVerbatim && family.temporality !== 'cumulative';
    return [
      { labels: named(''), sampleOf: isGauge ? (point) => ({ ...read(point), resetHint: 'gauge' }) : read },
    ];
  }
  const totals = [
    { labels: named('_count'), sampleOf: at(COUNT) },
    { labels: named('_sum'), sampleOf: at(SUM) },
  ];
  if (family.type === 'summary') {
    const labelsAt = (quantile: number): Labels =>
      withLabel(named(''), 'quantile', formatValue(quantile, false));
    return [
      ...totals,
      ...items.map((it, index) => ({ labels: labelsAt(it), sampleOf: at(FIRST_ITEM + index) })),
    ];
  }
  const labelsAt = (bound: number): Labels => withLabel(named('_bucket'), 'le', formatValue(bound, false));
  const buckets = items.flatMap((bound, index) =>
    bound < Infinity ? [{ labels: labelsAt(bound), sampleOf: countUpTo(index) }] : [],
  );
  return [...totals, ...buckets, { labels: labelsAt(Infinity), sampleOf: at(COUNT) }];
}

const runningCounts = new WeakMap<PackedPoint, number[]>();

function countUpTo(bucket: number): Part['sampleOf'] {
  return (point) => {
    let counts = runningCounts.get(point);
    if (!counts) {
      let total = 0;
      counts = point.slice(FIRST_ITEM).map((count) => (total += Number(count)));
      runningCounts.set(point, counts);
    }
    return counts[bucket];
  };
}

function exponentialHistogram(point: PackedPoint): Histogram {
  const [, count = 0, sum = 0, schema = 0, zeroCount = 0, zeroThreshold = 0, ...rest] = point.map(Number);
  const [positiveOffset = 0, negativeOffset = 0, positiveLength = 0, ...counts] = rest;
  // OTLP numbers a bucket by its lower bound, and Prometheus by its upper.
  const positive = { offset: positiveOffset + 1, counts: counts.slice(0, positiveLength) };
  const negative = { offset: negativeOffset + 1, counts: counts.slice(positiveLength) };
  return { schema, count, sum, zeroThreshold, zeroCount, positive, negative };
}

function customHistogram(bounds: readonly number[]): (point: PackedPoint) => Histogram {
  return (point) => {
    const [, count = 0, sum = 0, ...counts] = point.map(Number);
    const buckets = { positive: { offset: 0, counts }, negative: { offset: 0, counts: [] } };
    return { schema: CUSTOM_SCHEMA, count, sum, zeroThreshold: 0, zeroCount: 0, ...buckets, bounds };
  };
}

/** In the order of the points, whose times count from `baseMs`. */
export function samplesOf({ sampleOf }: Part, points: readonly PackedPoint[], baseMs: number): Samples {
  const times = new Float64Array(points.length);
  const values = new Float64Array(points.length);
  const histograms: Histogram[] = [];
  let length = 0;
  for (const point of points) {
    const sample = sampleOf(point);
    if (sample === undefined) continue;
    if (typeof sample === 'number') values[length] = sample;
    else histograms.push(sample);
    times[length++] = baseMs + Number(point[0]);
  }
  return {
    times: times.subarray(0, length),
    values: values.subarray(0, length),
    histograms: histograms.length > 0 ? histograms : undefined,
  };
}
