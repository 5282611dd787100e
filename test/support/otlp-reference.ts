import { createRequire } from 'node:module';
import protobuf from 'protobufjs';

/** OTLP by other people's code: the messages that protobufjs generated for the OpenTelemetry JS SDK. */

const { collector } = createRequire(import.meta.url)(
  '@opentelemetry/otlp-transformer/build/src/generated/root.js',
).opentelemetry.proto;

export const signals = ['logs', 'traces', 'metrics'] as const;
export const encodings = ['protobuf', 'json'] as const;
export type Signal = (typeof signals)[number];
export type Encoding = (typeof encodings)[number];

export const contentTypes = { protobuf: 'application/x-protobuf', json: 'application/json' };

export const requestTypes = {
  logs: collector.logs.v1.ExportLogsServiceRequest,
  traces: collector.trace.v1.ExportTraceServiceRequest,
  metrics: collector.metrics.v1.ExportMetricsServiceRequest,
};

const responseTypes = {
  logs: collector.logs.v1.ExportLogsServiceResponse,
  traces: collector.trace.v1.ExportTraceServiceResponse,
  metrics: collector.metrics.v1.ExportMetricsServiceResponse,
};

const statusType = protobuf
  .parse(
    'syntax = "proto3"; message Status { int32 code = 1; string message = 2; repeated bytes details = 3; }',
  )
  .root.lookupType('Status');

export const idFields = new Set(['traceId', 'spanId', 'parentSpanId']);

/** A copy in which `convert` has been given each string or number with the name of its field. */
function mapScalars(value, convert, field = '') {
  if (Array.isArray(value)) return value.map((item) => mapScalars(item, convert, field));
  if (typeof value !== 'object' || value === null) return convert(value, field);
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, mapScalars(item, convert, name)]),
  );
}

/** protobufjs takes base64 for all bytes, and OTLP/JSON has hex for ids. Some senders use base64 too. */
export function idBytes(id: string) {
  return Buffer.from(id, /^([\da-f]{2})*$/i.test(id) ? 'hex' : 'base64');
}

/** The body for a request that is written as OTLP/JSON. */
export function encodeRequest(signal: Signal, encoding: Encoding, request: object): Buffer {
  if (encoding === 'json') return Buffer.from(JSON.stringify(request));
  const type = requestTypes[signal];
  const withIds = mapScalars(request, (value, field) =>
    value && idFields.has(field) ? idBytes(value) : value,
  );
  return type.encode(type.fromObject(withIds)).finish();
}

/** A body as OTLP/JSON, in the one spelling that protobufjs has for each value. */
export function decodeRequest(signal: Signal, encoding: Encoding, body: Uint8Array) {
  const type = requestTypes[signal];
  const bytes = encoding === 'json' ? encodeRequest(signal, 'protobuf', parseExactly(body)) : body;
  return mapScalars(type.toObject(type.decode(bytes), { longs: String, bytes: String }), (value, field) => {
    if (idFields.has(field)) return Buffer.from(value, 'base64').toString('hex');
    if (Object.is(value, -0)) return '-0';
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  });
}

/** Quotes the long integers of 64-bit fields first, which `JSON.parse` would round. */
function parseExactly(json: Uint8Array) {
  const text = Buffer.from(json).toString();
  return JSON.parse(text.replace(/(?<!\\)("(?:\w+UnixNano|intValue|asInt)"\s*:\s*)(-?\d{16,})/g, '$1"$2"'));
}

export function decodeResponse(signal: Signal, encoding: Encoding, body: Buffer) {
  const type = responseTypes[signal];
  const message = encoding === 'json' ? type.fromObject(JSON.parse(body.toString())) : type.decode(body);
  return type.toObject(message, { longs: Number });
}

/** A `google.rpc.Status`. */
export function decodeStatus(encoding: Encoding, body: Buffer) {
  const message =
    encoding === 'json' ? statusType.fromObject(JSON.parse(body.toString())) : statusType.decode(body);
  return statusType.toObject(message);
}
