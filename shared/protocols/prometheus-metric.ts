import { BadRecord } from '../otlp/rejections.ts';
import { firstLabel } from './labels.ts';
import { hasCustomBuckets, writeExplicit, writeExponential } from './native-histograms.ts';
import type { OtlpRewrite } from './otlp-rewrite.ts';
import type { Exemplar, Metadata, NativeHistogram, Sample, Series } from './prometheus-series.ts';

/** One row: a point, or with none, the place of exemplars that came without theirs. */
export interface MetricRow {
  readonly series: Series;
  readonly metadata: Metadata | undefined;
  readonly point: Sample | NativeHistogram | undefined;
  readonly exemplars: readonly Exemplar[];
}

export const NAME_LABEL = '__name__';

const MS_NS = 1_000_000n;
const CUMULATIVE = 2;
const NO_RECORDED_VALUE = 1;

/** Each type's field in `Metric`, and the fields of its point. */
const shapes = {
  gauge: { data: 5, attributes: 7, exemplars: 5, flags: 8 },
  sum: { data: 7, attributes: 7, exemplars: 5, flags: 8 },
  histogram: { data: 9, attributes: 9, exemplars: 8, flags: 10 },
  exponential: { data: 10, attributes: 1, exemplars: 11, flags: 10 },
} as const;
type MetricType = keyof typeof shapes;

/** Writes the fields of a `Metric`. Throws a `BadRecord`. */
export function writeMetric(otlp: OtlpRewrite, row: MetricRow): void {
  const { series, metadata, point } = row;
  const name = series.labels.get(NAME_LABEL);
  if (!name) throw new BadRecord(`a series has no label ${NAME_LABEL}`);
  otlp.textField(1, name);
  if (metadata?.help) otlp.textField(2, metadata.help);
  if (metadata?.type) otlp.attribute(12, 'prometheus.type', metadata.type);
  if (metadata?.unit) otlp.attribute(12, 'prometheus.unit', metadata.unit);
  const type = typeOf(name, point);
  otlp.message(shapes[type].data, () => {
    const isGauge = point && 'isGauge' in point ? point.isGauge : type === 'gauge';
    if (!isGauge) otlp.varintField(2, CUMULATIVE);
    if (type === 'sum') otlp.varintField(3, 1);
    otlp.message(1, () => writePoint(otlp, type, row));
  });
}

/** Not by metadata, which only some of a series' samples have: the type is part of `series_id`. */
function typeOf(name: string, point: MetricRow['point']): MetricType {
  if (point && 'schema' in point) return hasCustomBuckets(point) ? 'histogram' : 'exponential';
  return name.endsWith('_total') ? 'sum' : 'gauge';
}

function writePoint(otlp: OtlpRewrite, type: MetricType, { series, point, exemplars }: MetricRow): void {
  const shape = shapes[type];
  const time = (point ?? exemplars.at(-1))?.time;
  if (!time) throw new BadRecord('a sample needs a time');
  otlp.recordTime(3, time * MS_NS);
  const startTime = point?.startTime || series.startTime;
  if (startTime > 0n && startTime <= time) otlp.fixed64Field(2, startTime * MS_NS);
  for (const [name, value] of series.labels)
    if (name !== NAME_LABEL) otlp.attribute(shape.attributes, name, value);
  for (const exemplar of exemplars) otlp.message(shape.exemplars, () => writeExemplar(otlp, exemplar));
  if (!point) return;
  if (point.isStale) otlp.varintField(shape.flags, NO_RECORDED_VALUE);
  else if ('value' in point) otlp.doubleField(4, point.value);
  else (type === 'histogram' ? writeExplicit : writeExponential)(otlp, point);
}

function writeExemplar(otlp: OtlpRewrite, { labels, value, time }: Exemplar): void {
  if (time > 0n && time < 2n ** 63n / MS_NS) otlp.fixed64Field(2, time * MS_NS);
  otlp.doubleField(3, value);
  if (otlp.id(5, 16, firstLabel(labels, ['trace_id', 'traceID']))) labels.delete('trace_id');
  if (otlp.id(4, 8, firstLabel(labels, ['span_id', 'spanID']))) labels.delete('span_id');
  otlp.attributes(7, labels);
}
