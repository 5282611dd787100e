import { fieldsUpTo, ProtoReader } from '../codec/proto-reader.ts';
import type { Labels } from './labels.ts';
import { parseLokiLabels } from './loki-labels.ts';
import type { LokiEntry, LokiStream } from './loki-streams.ts';
import { readInt64, readLabel, readText } from './proto-fields.ts';

const requestFields = fieldsUpTo(1);
const entryFields = fieldsUpTo(3);
const timestampFields = fieldsUpTo(2);

/** Reads a `logproto.PushRequest`. Throws a `WireError`. */
export function* lokiStreamsInProtobuf(body: Uint8Array): Generator<LokiStream> {
  const reader = new ProtoReader(body);
  while (reader.hasField(body.length)) {
    if (reader.tag() === 0x0a) yield readStream(reader, reader.enter());
    else reader.skip(requestFields);
  }
}

function readStream(reader: ProtoReader, end: number): LokiStream {
  const start = reader.position;
  let labels = '{}';
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) labels = readText(reader);
    else reader.skip(tag === 0x12 ? undefined : [1, 2]);
  }
  reader.position = start;
  return { labels: parseLokiLabels(labels), entries: readEntries(reader, end) };
}

function* readEntries(reader: ProtoReader, end: number): Generator<LokiEntry> {
  while (reader.hasField(end)) {
    if (reader.tag() === 0x12) yield readEntry(reader, reader.enter());
    else reader.skip();
  }
}

function readEntry(reader: ProtoReader, end: number): LokiEntry {
  const metadata: Labels = new Map();
  let timeNs = 0n;
  let [lineStart, lineEnd] = [0, 0];
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) timeNs = readTimestamp(reader, reader.enter());
    else if (tag === 0x1a) readLabel(reader, metadata);
    else if (tag !== 0x12) reader.skip(entryFields);
    else {
      reader.delimited();
      ({ start: lineStart, end: lineEnd } = reader);
    }
  }
  return { timeNs, line: reader.bytes.subarray(lineStart, lineEnd), metadata };
}

function readTimestamp(reader: ProtoReader, end: number): bigint {
  let seconds = 0n;
  let nanos = 0n;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x08) seconds = readInt64(reader);
    else if (tag === 0x10) nanos = readInt64(reader);
    else reader.skip(timestampFields);
  }
  return seconds * 1_000_000_000n + nanos;
}
