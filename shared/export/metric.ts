import { FormatError, quote } from '../errors.ts';
import { temporalities } from '../otlp/metrics.ts';
import type { Fields, RowFields } from './fields.ts';
import type { KeyValue, Message } from './otlp-json.ts';

type PointRow = RowFields<'metrics'>;

interface MetricType {
  /** The field of `Metric` that holds its data. */
  readonly field: string;
  measurements(row: PointRow): Message;
}

/** By `metric_type`. */
const metricTypes: ReadonlyMap<string, MetricType> = new Map([
  ['gauge', { field: 'gauge', measurements: numberOf }],
  ['sum', { field: 'sum', measurements: numberOf }],
  ['histogram', { field: 'histogram', measurements: histogramOf }],
  ['exponential_histogram', { field: 'exponentialHistogram', measurements: exponentialHistogramOf }],
  ['summary', { field: 'summary', measurements: summaryOf }],
]);

/** The metric that a row's point belongs to, around the given points. */
export function metricOf(row: PointRow, dataPoints: readonly Message[]): Message {
  return {
    name: row.text('metric_name'),
    description: row.text('metric_description'),
    unit: row.text('metric_unit'),
    metadata: row.attributes('metric_metadata'),
    [typeOf(row).field]: {
      aggregationTemporality: row.enumeration('aggregation_temporality', temporalities),
      isMonotonic: row.boolean('is_monotonic'),
      dataPoints,
    },
  };
}

export function dataPointOf(row: PointRow, attributes: readonly KeyValue[]): Message {
  return {
    startTimeUnixNano: row.int64('start_time_ns'),
    timeUnixNano: row.int64('p_time_ns'),
    attributes,
    flags: row.int32('flags'),
    exemplars: row.objects('exemplars')?.map(exemplarOf),
    ...typeOf(row).measurements(row),
  };
}

function typeOf(row: PointRow): MetricType {
  const name = row.text('metric_type') ?? '';
  const type = metricTypes.get(name);
  if (!type) throw new FormatError(`A stored point has the unknown type ${quote(name)}.`);
  return type;
}

/** An integer is in `value` too, where it may be rounded. */
function numberOf(row: PointRow): Message {
  return row.number(row.integer('value_int') === undefined ? 'value' : 'value_int');
}

function totalsOf(row: PointRow): Message {
  return {
    count: row.int64('count'),
    sum: row.double('sum'),
    min: row.double('min'),
    max: row.double('max'),
  };
}

function histogramOf(row: PointRow): Message {
  return {
    ...totalsOf(row),
    bucketCounts: row.int64s('bucket_counts'),
    explicitBounds: row.doubles('explicit_bounds'),
  };
}

function exponentialHistogramOf(row: PointRow): Message {
  const buckets = (side: 'positive' | 'negative'): Message | undefined => {
    const bucketCounts = row.int64s(`${side}_bucket_counts`);
    return bucketCounts && { offset: row.int32(`${side}_offset`), bucketCounts };
  };
  return {
    ...totalsOf(row),
    scale: row.int32('scale'),
    zeroCount: row.int64('zero_count'),
    zeroThreshold: row.double('zero_threshold'),
    positive: buckets('positive'),
    negative: buckets('negative'),
  };
}

function summaryOf(row: PointRow): Message {
  const values = row.doubles('quantile_values');
  const quantileValues = row.doubles('quantiles')?.map((quantile, at) => ({ quantile, value: values?.[at] }));
  return { ...totalsOf(row), quantileValues };
}

function exemplarOf(exemplar: Fields): Message {
  return {
    timeUnixNano: exemplar.text('time_ns'),
    ...exemplar.number('value'),
    traceId: exemplar.text('trace_id'),
    spanId: exemplar.text('span_id'),
    filteredAttributes: exemplar.attributes('attributes'),
  };
}
