import type { Histogram } from './histogram.ts';
import { type Bucket, bucketsOf } from './histogram-estimates.ts';
import { isCustom } from './histogram-math.ts';
import { type Labels, sortedEntries } from './labels.ts';
import type { QueryValue } from './query.ts';
import type { Series } from './series-source.ts';

/** A sample as the API spells it: the shortest digits that read back as the same number. */
export function formatValue(value: number, mayHaveExponent = true): string {
  if (Math.abs(value) === Infinity) return value > 0 ? '+Inf' : '-Inf';
  if (Object.is(value, -0)) return '-0';
  const text = String(value);
  if (!text.includes('e')) return text;
  if (mayHaveExponent) return text.replace(/e-(\d)$/, 'e-0$1');
  const [mantissa = '', power] = Math.abs(value).toExponential().split('e');
  const [digits, exponent] = [mantissa.replace('.', ''), Number(power)];
  const plain = exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, '0');
  return value < 0 ? `-${plain}` : plain;
}

/** By the API's number for each: open on the left, open on the right, open, closed. */
const BRACKETS = ['(]', '[)', '()', '[]'] as const;

function boundaryRule(histogram: Histogram, { lower, upper }: Bucket): 0 | 1 | 3 {
  if (isCustom(histogram)) return lower === -Infinity ? 3 : 0;
  return lower > 0 ? 0 : upper < 0 ? 1 : 3;
}

/** A histogram as a label's value. */
export function formatHistogram(histogram: Histogram): string {
  const buckets = bucketsOf(histogram).map((bucket) => {
    const [open, close] = BRACKETS[boundaryRule(histogram, bucket)];
    return `, ${open}${formatValue(bucket.lower)},${formatValue(bucket.upper)}${close}:${formatValue(bucket.count)}`;
  });
  return `{count:${formatValue(histogram.count)}, sum:${formatValue(histogram.sum)}${buckets.join('')}}`;
}

export function labelsJson(labels: Labels): string {
  const pairs = sortedEntries(labels).map(
    ([name, value]) => `${JSON.stringify(name)}:${JSON.stringify(value)}`,
  );
  return `{${pairs.join(',')}}`;
}

/** The text of the `data` object in an answer of Prometheus's API, which Loki's shares. */
export function resultJson(value: QueryValue): string {
  return `{${resultFields(value)}}`;
}

/** The same without its braces. */
export function resultFields(value: QueryValue): string {
  const result =
    value.type === 'scalar' || value.type === 'string'
      ? JSON.stringify([
          value.timeMs / 1000,
          value.type === 'scalar' ? formatValue(value.value) : value.value,
        ])
      : `[${value.series.map((series) => seriesJson(series, value.type === 'vector')).join(',')}]`;
  return `"resultType":"${value.type}","result":${result}`;
}

function seriesJson({ labels, times, values, histograms }: Series, isSingle: boolean): string {
  const floats: string[] = [];
  const others: string[] = [];
  for (let index = 0; index < times.length; index++) {
    const histogram = histograms?.[index];
    if (histogram) others.push(`[${times[index]! / 1000},${histogramJson(histogram)}]`);
    else floats.push(`[${times[index]! / 1000},"${formatValue(values[index]!)}"]`);
  }
  const field = (name: string, samples: string[]): string => {
    if (samples.length === 0) return '';
    return isSingle ? `,"${name}":${samples[0]}` : `,"${name}s":[${samples.join(',')}]`;
  };
  return `{"metric":${labelsJson(labels)}${field('value', floats)}${field('histogram', others)}}`;
}

function histogramJson(histogram: Histogram): string {
  const buckets = bucketsOf(histogram).map((bucket) => [
    boundaryRule(histogram, bucket),
    ...[bucket.lower, bucket.upper, bucket.count].map((value) => formatValue(value)),
  ]);
  const [count, sum] = [formatValue(histogram.count), formatValue(histogram.sum)];
  return JSON.stringify({ count, sum, buckets: buckets.length > 0 ? buckets : undefined });
}
