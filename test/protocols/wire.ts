import protobuf from 'protobufjs';
import { compress } from 'snappyjs';

/** The senders' messages, encoded by a library that shares nothing with our readers. */
const { root } = protobuf.parse(`
  syntax = "proto3";
  message Label { string name = 1; string value = 2; }

  message Timestamp { int64 seconds = 1; int32 nanos = 2; }
  message Entry { Timestamp timestamp = 1; string line = 2; repeated Label metadata = 3; }
  message Stream { string labels = 1; repeated Entry entries = 2; uint64 hash = 3; }
  message Push { repeated Stream streams = 1; }

  message Sample { oneof v { double value = 1; } int64 timestamp = 2; int64 start = 3; }
  message Span { sint32 offset = 1; uint32 length = 2; }
  message Histogram {
    oneof c { uint64 count = 1; double floatCount = 2; }
    double sum = 3; sint32 schema = 4; double zeroThreshold = 5;
    oneof z { uint64 zeroCount = 6; double floatZeroCount = 7; }
    repeated Span negativeSpans = 8; repeated sint64 negativeDeltas = 9; repeated double negativeCounts = 10;
    repeated Span positiveSpans = 11; repeated sint64 positiveDeltas = 12; repeated double positiveCounts = 13;
    int32 resetHint = 14; int64 timestamp = 15; repeated double customValues = 16;
  }
  message Exemplar { repeated Label labels = 1; double value = 2; int64 timestamp = 3; }
  message Series {
    repeated Label labels = 1; repeated Sample samples = 2; repeated Exemplar exemplars = 3;
    repeated Histogram histograms = 4;
  }
  message Metadata { int32 type = 1; string family = 2; string help = 4; string unit = 5; }
  message Write1 { repeated Series series = 1; repeated Metadata metadata = 3; }

  message Exemplar2 { repeated uint32 labels = 1; double value = 2; int64 timestamp = 3; }
  message Metadata2 { int32 type = 1; uint32 help = 3; uint32 unit = 4; }
  message Series2 {
    repeated uint32 labels = 1; repeated Sample samples = 2; repeated Histogram histograms = 3;
    repeated Exemplar2 exemplars = 4; Metadata2 metadata = 5;
  }
  message Write2 { repeated string symbols = 4; repeated Series2 series = 5; }

  message Duration { int64 seconds = 1; }
  message RetryInfo { Duration delay = 1; }
  message Detail { string type = 1; RetryInfo value = 2; }
  message Status { int32 code = 1; string message = 2; repeated Detail details = 3; }
  message Partial { int32 rejected = 1; string message = 2; }
  message ExportResponse { Partial partial = 1; }
`);

export function encode(type: string, message: object) {
  const schema = root.lookupType(type);
  return Buffer.from(schema.encode(schema.fromObject(message)).finish());
}

export function decode(type: string, bytes: Uint8Array) {
  const schema = root.lookupType(type);
  return schema.toObject(schema.decode(bytes), { longs: Number });
}

export const snappy = (bytes: Buffer) => Buffer.from(compress(bytes));

export const labelsOf = (labels: Record<string, string>) =>
  Object.entries(labels).map(([name, value]) => ({ name, value }));

export function firehoseBody(requestId: string, records: (string | Buffer)[]) {
  const encoded = records.map((data) => ({ data: Buffer.from(data).toString('base64') }));
  return JSON.stringify({ requestId, timestamp: Date.now(), records: encoded });
}

export function firehoseHeaders(requestId: string, commonAttributes: Record<string, string>) {
  return {
    'content-type': 'application/json',
    'x-amz-firehose-protocol-version': '1.0',
    'x-amz-firehose-request-id': requestId,
    'x-amz-firehose-common-attributes': JSON.stringify({ commonAttributes }),
  };
}
