import { WORD_BYTES } from '../batch/batch.ts';
import { protocolLimits } from '../limits.ts';
import { BadRecord } from '../otlp/rejections.ts';
import type { OtlpRewrite } from './otlp-rewrite.ts';
import type { Count, NativeHistogram, SparseBuckets } from './prometheus-series.ts';

/** The measurements of Prometheus's native histograms, as those of OTLP's points. */

const CUSTOM_BUCKETS_SCHEMA = -53;

export function hasCustomBuckets({ schema }: NativeHistogram): boolean {
  return schema === CUSTOM_BUCKETS_SCHEMA;
}

/** The fields of an `ExponentialHistogramDataPoint`, whose scale is what Prometheus calls the schema. */
export function writeExponential(otlp: OtlpRewrite, histogram: NativeHistogram): void {
  const { count, sum, schema, zeroCount, zeroThreshold, positive, negative } = histogram;
  if (schema < -9 || schema > 52) throw new BadRecord(`a histogram has the unknown schema ${schema}`);
  otlp.fixed64Field(4, whole(count)).doubleField(5, sum).varintField(6, zigzag(schema));
  otlp.fixed64Field(7, whole(zeroCount)).doubleField(14, zeroThreshold);
  writeBuckets(otlp, 8, positive);
  writeBuckets(otlp, 9, negative);
}

/** The fields of a `HistogramDataPoint`. */
export function writeExplicit(
  otlp: OtlpRewrite,
  { count, sum, positive, customBounds }: NativeHistogram,
): void {
  const { first, counts } = withGapsFilled(otlp, positive);
  if (first < 0 || first + counts.length > customBounds.length + 1)
    throw new BadRecord('a histogram has more buckets than bounds');
  otlp.fixed64Field(4, whole(count)).doubleField(5, sum);
  for (let index = 0; index <= customBounds.length; index++)
    otlp.fixed64Field(6, counts[index - first] ?? 0n);
  for (const bound of customBounds) otlp.doubleField(7, bound);
}

function writeBuckets(otlp: OtlpRewrite, field: number, buckets: SparseBuckets): void {
  const { first, counts } = withGapsFilled(otlp, buckets);
  if (counts.length === 0) return;
  otlp.message(field, () => {
    // Prometheus numbers a bucket by its upper bound, and OTLP by its lower.
    otlp.varintField(1, zigzag(first - 1));
    otlp.message(2, () => {
      for (const count of counts) otlp.varint(count);
    });
  });
}

function withGapsFilled(otlp: OtlpRewrite, buckets: SparseBuckets): { first: number; counts: bigint[] } {
  const { spans } = buckets;
  const first = spans[0]?.offset ?? 0;
  const size = spans.reduce((sum, { offset, length }) => sum + offset + length, -first);
  const listed = spans.reduce((sum, { length }) => sum + length, 0);
  const overlaps = spans.some(({ offset }, index) => index > 0 && offset < 0);
  if (listed !== buckets.counts.length || overlaps || Math.abs(first) >= 2 ** 31 - 1)
    throw new BadRecord("a histogram's spans do not match its buckets");
  if (size > protocolLimits.maxHistogramBuckets)
    throw new BadRecord(`a histogram spans more than ${protocolLimits.maxHistogramBuckets} buckets`);
  otlp.charge(size * WORD_BYTES);
  const counts = new Array<bigint>(size).fill(0n);
  let from = 0;
  let to = -first;
  for (const { offset, length } of spans) {
    to += offset;
    for (let left = length; left > 0; left--) counts[to++] = whole(buckets.counts[from++] ?? 0n);
  }
  return { first, counts };
}

function whole(count: Count): bigint {
  if (count >= 0 && count < 2n ** 63n && (typeof count === 'bigint' || Number.isInteger(count)))
    return BigInt(count);
  throw new BadRecord('a histogram has a count that is negative, too large or not whole');
}

function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}
