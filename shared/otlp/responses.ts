import { ProtoWriter } from '../codec/proto-writer.ts';
import type { Signal } from '../table/built-in-columns.ts';

export type OtlpEncoding = 'protobuf' | 'json';

export const mediaTypes = { protobuf: 'application/x-protobuf', json: 'application/json' } as const;

/** Undefined for a content type that is not OTLP's. Case and parameters do not count. */
export function encodingOf(contentType: string | undefined): OtlpEncoding | undefined {
  const mediaType = contentType?.split(';')[0]?.trim().toLowerCase();
  if (mediaType === mediaTypes.json) return 'json';
  return mediaType === mediaTypes.protobuf || mediaType === 'application/protobuf' ? 'protobuf' : undefined;
}

/** Records that were not stored, and why. With none rejected, the message is a warning. */
export interface PartialSuccess {
  readonly rejected: number;
  readonly message: string;
}

const rejectedField = {
  logs: 'rejectedLogRecords',
  traces: 'rejectedSpans',
  metrics: 'rejectedDataPoints',
} as const;

export function encodeExportResponse(
  encoding: OtlpEncoding,
  signal: Signal,
  partial?: PartialSuccess,
): Uint8Array | string {
  if (!partial) return encoding === 'json' ? '{}' : new Uint8Array();
  if (encoding === 'json') {
    const partialSuccess = {
      [rejectedField[signal]]: String(partial.rejected),
      errorMessage: partial.message,
    };
    return JSON.stringify({ partialSuccess });
  }
  const details = new ProtoWriter().varintField(1, partial.rejected).textField(2, partial.message);
  return new ProtoWriter().bytesField(1, details.finish()).finish();
}

const INVALID_ARGUMENT = 3;
const grpcCodes: Readonly<Record<number, number>> = {
  401: 16,
  403: 7,
  404: 5,
  405: 12,
  413: 8,
  429: 8,
  503: 14,
};

/** A `google.rpc.Status`, which is the body of every OTLP failure. */
export function encodeStatus(
  encoding: OtlpEncoding,
  httpStatus: number,
  message: string,
): Uint8Array | string {
  const code = grpcCodes[httpStatus] ?? INVALID_ARGUMENT;
  if (encoding === 'json') return JSON.stringify({ code, message });
  return new ProtoWriter().varintField(1, code).textField(2, message).finish();
}
