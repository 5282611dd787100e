import { CUSTOM_SCHEMA, type Histogram } from '../promql/histogram.ts';
import { type Labels, METRIC_NAME, withLabel } from '../promql/labels.ts';
import { formatValue } from '../promql/result-json.ts';
import type { Family } from './families.ts';
import { jsonSql } from './series-table.ts';

/** A point's value, or the list that `measurementsSql` makes. NaN and the infinities are text. */
export type Measured = number | string | Measurements;
type Measurements = readonly (number | string | null)[];

/** One of the series that a point has a sample in. */
export interface Part {
  readonly labels: Labels;
  /** Undefined when the point has none. */
  sampleOf(point: Measured): number | Histogram | undefined;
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
export const LAYOUT_SQL = jsonSql('coalesce(t.explicit_bounds, t.quantiles)');

const [COUNT, SUM, FIRST_ITEM] = [0, 1, 2];

/** @param layout A value of `LAYOUT_SQL`. */
export function partsOf(family: Family, attributes: Labels, layout: string): Part[] {
  const named = (suffix: string): Labels => withLabel(attributes, METRIC_NAME, family.name + suffix);
  if (family.type === 'counter' || family.type === 'gauge') return [{ labels: named(''), sampleOf: Number }];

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

function listIn(point: Measured): Measurements {
  return typeof point === 'object' ? point : [point];
}

function at(index: number): Part['sampleOf'] {
  return (point) => {
    const item = listIn(point)[index];
    return item === null || item === undefined ? undefined : Number(item);
  };
}

const runningCounts = new WeakMap<Measurements, number[]>();

function countUpTo(bucket: number): Part['sampleOf'] {
  return (point) => {
    const list = listIn(point);
    let counts = runningCounts.get(list);
    if (!counts) {
      let total = 0;
      counts = list.slice(FIRST_ITEM).map((count) => (total += Number(count)));
      runningCounts.set(list, counts);
    }
    return counts[bucket];
  };
}

function exponentialHistogram(point: Measured): Histogram {
  const [count = 0, sum = 0, schema = 0, zeroCount = 0, zeroThreshold = 0, ...rest] =
    listIn(point).map(Number);
  const [positiveOffset = 0, negativeOffset = 0, positiveLength = 0, ...counts] = rest;
  // OTLP numbers a bucket by its lower bound, and Prometheus by its upper.
  const positive = { offset: positiveOffset + 1, counts: counts.slice(0, positiveLength) };
  const negative = { offset: negativeOffset + 1, counts: counts.slice(positiveLength) };
  return { schema, count, sum, zeroThreshold, zeroCount, positive, negative };
}

function customHistogram(bounds: readonly number[]): (point: Measured) => Histogram {
  return (point) => {
    const [count = 0, sum = 0, ...counts] = listIn(point).map(Number);
    const buckets = { positive: { offset: 0, counts }, negative: { offset: 0, counts: [] } };
    return { schema: CUSTOM_SCHEMA, count, sum, zeroThreshold: 0, zeroCount: 0, ...buckets, bounds };
  };
}
