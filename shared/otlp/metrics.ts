import { fieldsUpTo } from '../codec/proto-reader.ts';
import { LENGTH } from '../codec/wire-types.ts';
import { readRequest } from './envelopes.ts';
import {
  exponentialHistogramPoint,
  histogramPoint,
  type MetricDecoding,
  numberPoint,
  type PointShape,
  summaryPoint,
} from './point-shapes.ts';
import { readPoint } from './points.ts';
import { noSeries, type SeriesHash, SeriesIds } from './series-ids.ts';

export const temporalities = ['unspecified', 'delta', 'cumulative'] as const;

interface MetricType {
  readonly name: string;
  readonly point: PointShape;
  /** Its message has points (1), and then perhaps a temporality (2) and whether it is monotonic (3). */
  readonly fields: readonly number[];
}

/** By the tag that each has in `Metric`. */
const metricTypes: ReadonlyMap<number, MetricType> = new Map([
  [0x2a, { name: 'gauge', point: numberPoint, fields: fieldsUpTo(1) }],
  [0x3a, { name: 'sum', point: numberPoint, fields: fieldsUpTo(3) }],
  [0x4a, { name: 'histogram', point: histogramPoint, fields: fieldsUpTo(2) }],
  [0x52, { name: 'exponential_histogram', point: exponentialHistogramPoint, fields: fieldsUpTo(2) }],
  [0x5a, { name: 'summary', point: summaryPoint, fields: fieldsUpTo(1) }],
]);

const metricFields = fieldsUpTo(12, 4, 6, 8);

export function readMetrics(decoding: MetricDecoding): void {
  const seriesIds = new SeriesIds(decoding.builder);
  let resourceHash = noSeries;
  let scopeHash = noSeries;
  readRequest(decoding, {
    onEnvelope(level, firstCell) {
      if (level === 'resource') resourceHash = seriesIds.extend(noSeries, firstCell);
      else scopeHash = seriesIds.extend(resourceHash, firstCell);
    },
    readItem: (end) => readMetric(decoding, end, seriesIds, scopeHash),
  });
}

function readMetric(
  decoding: MetricDecoding,
  end: number,
  seriesIds: SeriesIds,
  scopeHash: SeriesHash,
): void {
  const { reader, builder, columns } = decoding;
  const metadata: number[] = [];
  let data: MetricData | undefined;
  let points: number[] = [];
  let metricHash = scopeHash;
  const readHead = (): void => {
    const firstCell = builder.cellCount;
    data = readMetricHead(decoding, end, metadata);
    if (data) points = readDataHead(decoding, data);
    metricHash = seriesIds.extend(scopeHash, firstCell);
    if (metadata.length === 0) return;
    const start = builder.arena.length;
    decoding.json.map(metadata);
    builder.setText(columns.metric_metadata, start, builder.arena.length);
  };
  const readRow = (_: MetricDecoding, pointEnd: number): void => {
    const firstCell = builder.cellCount;
    readPoint(decoding, data!.type.point, pointEnd);
    seriesIds.set(columns.series_id, seriesIds.extend(metricHash, firstCell));
  };
  decoding.group(end, readHead, () => {
    for (let index = 0; index < points.length; index += 2) {
      reader.position = points[index]!;
      decoding.record(points[index + 1]!, readRow);
    }
  });
}

interface MetricData {
  readonly type: MetricType;
  readonly start: number;
  readonly end: number;
}

/** Sets a `Metric`'s texts, and notes where its metadata and its data are. Undefined for one with no data. */
function readMetricHead(decoding: MetricDecoding, end: number, metadata: number[]): MetricData | undefined {
  const { reader, columns } = decoding;
  let data: MetricData | undefined;
  let hasUnknownMessage = false;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    const type = metricTypes.get(tag);
    if (type) {
      reader.delimited();
      data = { type, start: reader.start, end: reader.end };
    } else if (tag === 0x0a) decoding.text(columns.metric_name);
    else if (tag === 0x12) decoding.text(columns.metric_description);
    else if (tag === 0x1a) decoding.text(columns.metric_unit);
    else if (tag === 0x62) reader.collect(metadata);
    else {
      hasUnknownMessage ||= (tag & 7) === LENGTH;
      reader.skip(metricFields);
    }
  }
  // Its points cannot be counted, but must not vanish behind a plain success.
  if (!data && hasUnknownMessage) decoding.rejections.add("a metric is of none of OTLP's five types");
  return data;
}

/** Sets the type and its properties, and returns the points as pairs of start and end. */
function readDataHead(decoding: MetricDecoding, { type, start, end }: MetricData): number[] {
  const { reader, builder, columns } = decoding;
  const hasTemporality = type.fields.includes(2);
  const hasMonotonic = type.fields.includes(3);
  const points: number[] = [];
  let temporality = 0;
  let isMonotonic = false;
  reader.position = start;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) reader.collect(points);
    else if (tag === 0x10) temporality = reader.varint();
    else if (tag === 0x18) isMonotonic = reader.varint() !== 0;
    else reader.skip(type.fields);
  }
  builder.setConstant(columns.metric_type, type.name);
  if (hasTemporality) decoding.enumeration(columns.aggregation_temporality, temporalities, temporality);
  if (hasMonotonic) builder.set(columns.is_monotonic, Number(isMonotonic), 0);
  return points;
}
