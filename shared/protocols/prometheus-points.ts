import { fieldsUpTo, type ProtoReader } from '../codec/proto-reader.ts';
import type { Count, NativeHistogram, Sample, SparseBuckets } from './prometheus-series.ts';
import { readDouble, readInt64, readNumbers } from './proto-fields.ts';

/** Samples and native histograms, whose messages are the same in both versions of remote write. */

const sampleFields = fieldsUpTo(3);
const histogramFields = fieldsUpTo(17);
const spanFields = fieldsUpTo(2);
const GAUGE_HINT = 3;

/** Counts memory that a point is about to take, and throws when there is too much. */
export type Charge = (bytes: number) => void;

/** About what a bucket or a span takes while it is an object. */
const ITEM_BYTES = 32;

/** The stale marker is one NaN among many, so only its bits tell. Call it right after reading a double. */
function wasStaleMarker({ low, high }: ProtoReader): boolean {
  return high === 0x7ff00000 && low === 2;
}

export function readSample(reader: ProtoReader): Sample {
  const end = reader.enter();
  const sample = { time: 0n, startTime: 0n, isStale: false, value: 0 };
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x09) {
      sample.value = readDouble(reader);
      sample.isStale = wasStaleMarker(reader);
    } else if (tag === 0x10) sample.time = readInt64(reader);
    else if (tag === 0x18) sample.startTime = readInt64(reader);
    else reader.skip(sampleFields);
  }
  return sample;
}

export function readHistogram(reader: ProtoReader, charge: Charge): NativeHistogram {
  const end = reader.enter();
  const positive: SparseBuckets = { spans: [], counts: [] };
  const negative: SparseBuckets = { spans: [], counts: [] };
  const customBounds: number[] = [];
  const head = {
    time: 0n,
    startTime: 0n,
    isStale: false,
    isGauge: false,
    sum: 0,
    schema: 0,
    zeroThreshold: 0,
  };
  let count: Count = 0n;
  let zeroCount: Count = 0n;
  const readInto = <T>(list: T[], isPacked: boolean, readItem: () => T): void =>
    readNumbers(reader, isPacked, () => {
      charge(ITEM_BYTES);
      list.push(readItem());
    });
  while (reader.hasField(end)) {
    const tag = reader.tag();
    const isPacked = (tag & 7) === 2;
    const { spans, counts } = tag >> 3 < 11 ? negative : positive;
    switch (tag) {
      case 0x08:
      case 0x11:
        count = tag === 0x08 ? readInt64(reader) : readDouble(reader);
        break;
      case 0x19:
        head.sum = readDouble(reader);
        head.isStale = wasStaleMarker(reader);
        break;
      case 0x20:
        head.schema = Number(readSigned(reader));
        break;
      case 0x29:
        head.zeroThreshold = readDouble(reader);
        break;
      case 0x30:
      case 0x39:
        zeroCount = tag === 0x30 ? readInt64(reader) : readDouble(reader);
        break;
      case 0x42:
      case 0x5a:
        readInto(spans, false, () => readSpan(reader));
        break;
      // An integer count comes as its difference from the one before.
      case 0x48:
      case 0x4a:
      case 0x60:
      case 0x62:
        readInto(counts, isPacked, () => wholeOrZero(counts.at(-1)) + readSigned(reader));
        break;
      case 0x51:
      case 0x52:
      case 0x69:
      case 0x6a:
        readInto(counts, isPacked, () => readDouble(reader));
        break;
      case 0x70:
        head.isGauge = reader.varint() === GAUGE_HINT;
        break;
      case 0x78:
        head.time = readInt64(reader);
        break;
      case 0x81:
      case 0x82:
        readInto(customBounds, isPacked, () => readDouble(reader));
        break;
      case 0x88:
        head.startTime = readInt64(reader);
        break;
      default:
        reader.skip(histogramFields);
    }
  }
  return { ...head, count, zeroCount, positive, negative, customBounds };
}

function wholeOrZero(count: Count | undefined): bigint {
  return typeof count === 'bigint' ? count : 0n;
}

function readSpan(reader: ProtoReader): SparseBuckets['spans'][number] {
  const end = reader.enter();
  const span = { offset: 0, length: 0 };
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x08) span.offset = Number(readSigned(reader));
    else if (tag === 0x10) span.length = reader.varint() >>> 0;
    else reader.skip(spanFields);
  }
  return span;
}

/** A `sint32` or `sint64`. */
function readSigned(reader: ProtoReader): bigint {
  const zigzag = BigInt.asUintN(64, readInt64(reader));
  return (zigzag >> 1n) ^ -(zigzag & 1n);
}
