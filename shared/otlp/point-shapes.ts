import { WORD_BYTES } from '../batch/batch.ts';
import { fieldsUpTo } from '../codec/proto-reader.ts';
import { FIXED64 } from '../codec/wire-types.ts';
import { numberOf } from '../codec/words.ts';
import type { Decoding } from './decoding.ts';
import { BadRecord } from './rejections.ts';

export type MetricDecoding = Decoding<'metrics'>;

/** How one type of data point differs from the others. */
export interface PointShape {
  readonly fields: readonly number[];
  readonly attributesTag: number;
  readonly flagsTag: number;
  readonly exemplarsTag?: number;
  /** The tags that `readMeasurements` reads. It passes over all others. */
  readonly measurementTags: readonly number[];
  readMeasurements(decoding: MetricDecoding, end: number): void;
}

export const numberPoint: PointShape = {
  fields: fieldsUpTo(8, 1),
  attributesTag: 0x3a,
  flagsTag: 0x40,
  exemplarsTag: 0x2a,
  measurementTags: [0x21, 0x31],
  readMeasurements({ reader, builder, columns }, end) {
    const firstCell = builder.cellCount;
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag !== 0x21 && tag !== 0x31) {
        reader.skip();
        continue;
      }
      reader.fixed64();
      builder.erase(firstCell, builder.cellCount);
      builder.set(tag === 0x21 ? columns.value : columns.value_int, reader.low, reader.high);
      if (tag === 0x31) builder.setDouble(columns.value, numberOf(reader.low, reader.high));
    }
  },
};

export const histogramPoint: PointShape = {
  fields: fieldsUpTo(12, 1),
  attributesTag: 0x4a,
  flagsTag: 0x50,
  exemplarsTag: 0x42,
  measurementTags: [0x21, 0x29, 0x31, 0x32, 0x39, 0x3a, 0x59, 0x61],
  readMeasurements(decoding, end) {
    const { reader, builder, columns } = decoding;
    const counts: number[] = [];
    const bounds: number[] = [];
    builder.set(columns.count, 0, 0);
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag === 0x21) readCount(decoding, columns.count);
      else if (tag === 0x29) readDouble(decoding, columns.sum);
      else if (tag >> 3 === 6) collectWords(decoding, tag, counts);
      else if (tag >> 3 === 7) collectWords(decoding, tag, bounds);
      else if (tag === 0x59) readDouble(decoding, columns.min);
      else if (tag === 0x61) readDouble(decoding, columns.max);
      else reader.skip();
    }
    setWords(decoding, columns.explicit_bounds, bounds);
    checkCounts(decoding, setWords(decoding, columns.bucket_counts, counts));
  },
};

export const exponentialHistogramPoint: PointShape = {
  fields: fieldsUpTo(14),
  attributesTag: 0x0a,
  flagsTag: 0x50,
  exemplarsTag: 0x5a,
  measurementTags: [0x21, 0x29, 0x30, 0x39, 0x42, 0x4a, 0x61, 0x69, 0x71],
  readMeasurements(decoding, end) {
    const { reader, builder, columns } = decoding;
    for (const column of [columns.count, columns.scale, columns.zero_count, columns.zero_threshold]) {
      builder.set(column, 0, 0);
    }
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag === 0x21) readCount(decoding, columns.count);
      else if (tag === 0x29) readDouble(decoding, columns.sum);
      else if (tag === 0x30) builder.setInt(columns.scale, zigzag(reader.varint()));
      else if (tag === 0x39) readCount(decoding, columns.zero_count);
      else if (tag === 0x42) readBuckets(decoding, columns.positive_offset, columns.positive_bucket_counts);
      else if (tag === 0x4a) readBuckets(decoding, columns.negative_offset, columns.negative_bucket_counts);
      else if (tag === 0x61) readDouble(decoding, columns.min);
      else if (tag === 0x69) readDouble(decoding, columns.max);
      else if (tag === 0x71) readDouble(decoding, columns.zero_threshold);
      else reader.skip();
    }
  },
};

export const summaryPoint: PointShape = {
  fields: fieldsUpTo(8, 1),
  attributesTag: 0x3a,
  flagsTag: 0x40,
  measurementTags: [0x21, 0x29, 0x32],
  readMeasurements(decoding, end) {
    const { reader, builder, columns } = decoding;
    const entries: number[] = [];
    builder.set(columns.count, 0, 0);
    builder.set(columns.sum, 0, 0);
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag === 0x21) readCount(decoding, columns.count);
      else if (tag === 0x29) readDouble(decoding, columns.sum);
      else if (tag === 0x32) reader.collect(entries);
      else reader.skip();
    }
    setQuantileField(decoding, columns.quantiles, entries, 0x09);
    setQuantileField(decoding, columns.quantile_values, entries, 0x11);
  },
};

const pairFields = fieldsUpTo(2);

function zigzag(value: number): number {
  return (value >>> 1) ^ -(value & 1);
}

function readCount(decoding: MetricDecoding, column: number): void {
  decoding.unsigned64('a count');
  decoding.builder.set(column, decoding.reader.low, decoding.reader.high);
}

function readDouble({ reader, builder }: MetricDecoding, column: number): void {
  reader.fixed64();
  builder.set(column, reader.low, reader.high);
}

/** Notes where the items of a repeated 64-bit field are, whether it is packed or not. */
function collectWords({ reader }: MetricDecoding, tag: number, ranges: number[]): void {
  if ((tag & 7) === FIXED64) {
    ranges.push(reader.position, reader.position + WORD_BYTES);
    reader.position += WORD_BYTES;
    return;
  }
  reader.collect(ranges);
  if ((reader.end - reader.start) % WORD_BYTES !== 0)
    throw reader.error('a packed list ends inside a number');
}

/** Returns where the list starts in the arena. It ends at the arena's end. */
function setWords({ reader, builder }: MetricDecoding, column: number, ranges: readonly number[]): number {
  const { arena } = builder;
  const start = arena.length;
  for (let index = 0; index < ranges.length; index += 2)
    arena.range(reader.bytes, ranges[index]!, ranges[index + 1]!);
  builder.set(column, start, arena.length);
  return start;
}

function checkCounts({ builder: { arena } }: MetricDecoding, start: number): void {
  for (let at = start + WORD_BYTES - 1; at < arena.length; at += WORD_BYTES) {
    if (arena.bytes[at]! >= 0x80) throw new BadRecord('a count is 2^63 or more');
  }
}

function readBuckets(decoding: MetricDecoding, offsetColumn: number, countsColumn: number): void {
  const { reader, builder } = decoding;
  const { arena } = builder;
  const end = reader.enter();
  const start = arena.length;
  let offset = 0;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x08) {
      offset = zigzag(reader.varint());
    } else if (tag === 0x10) {
      arena.words(reader.varint(), reader.high);
    } else if (tag === 0x12) {
      const packedEnd = reader.enter();
      while (reader.hasField(packedEnd)) arena.words(reader.varint(), reader.high);
    } else {
      reader.skip(pairFields);
    }
  }
  checkCounts(decoding, start);
  builder.setInt(offsetColumn, offset);
  builder.set(countsColumn, start, arena.length);
}

/** Sets the list of one field of each `ValueAtQuantile`. */
function setQuantileField(
  decoding: MetricDecoding,
  column: number,
  entries: readonly number[],
  wanted: number,
): void {
  const { reader, builder } = decoding;
  const start = builder.arena.length;
  for (let index = 0; index < entries.length; index += 2) {
    let low = 0;
    let high = 0;
    reader.position = entries[index]!;
    while (reader.hasField(entries[index + 1]!)) {
      const tag = reader.tag();
      if (tag === 0x09 || tag === 0x11) reader.fixed64();
      else reader.skip(pairFields);
      if (tag === wanted) ({ low, high } = reader);
    }
    builder.arena.words(low, high);
  }
  builder.set(column, start, builder.arena.length);
}
