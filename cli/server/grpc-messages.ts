import type { HttpResponse } from '../../functions/http/messages.ts';
import { inflateBody } from '../../shared/codec/inflate.ts';
import { ProtoReader } from '../../shared/codec/proto-reader.ts';
import { ProtoWriter } from '../../shared/codec/proto-writer.ts';
import { RequestError } from '../../shared/errors.ts';

/** Whether the message is compressed, and then its length. */
export const PREFIX_BYTES = 5;

const UNIMPLEMENTED = 12;
const UNAVAILABLE = 14;

/**
 * Where gRPC differs from the code in an OTLP/HTTP failure. UNAVAILABLE is how OTLP throttles: every client
 * retries it. A request that is too large stays RESOURCE_EXHAUSTED, which with no `RetryInfo` is final.
 */
const codesByStatus: Readonly<Record<number, number>> = { 415: UNIMPLEMENTED, 429: UNAVAILABLE };

export type Trailers = Record<string, string>;

/** The one message of a unary call, inflated. */
export async function messageIn(
  body: Uint8Array,
  encoding: string | undefined,
  maxBytes: number,
): Promise<Uint8Array> {
  const length = body.length < PREFIX_BYTES ? -1 : new DataView(body.buffer, body.byteOffset).getUint32(1);
  if (length < 0 || length !== body.length - PREFIX_BYTES || (body[0] !== 0 && body[0] !== 1))
    throw new RequestError(400, 'invalid_body', 'The call must hold exactly one whole gRPC message.');
  const message = body.subarray(PREFIX_BYTES);
  return body[0] === 1 ? inflateBody(message, encoding, maxBytes) : message;
}

export function framed(message: Uint8Array | string): Buffer {
  const frame = Buffer.concat([Buffer.alloc(PREFIX_BYTES), Buffer.from(message)]);
  frame.writeUInt32BE(frame.length - PREFIX_BYTES, 1);
  return frame;
}

export function unimplemented(message: string): Trailers {
  return statusTrailers(UNIMPLEMENTED, message);
}

/** For an OTLP/HTTP failure, whose body is a `google.rpc.Status` in protobuf. */
export function failureTrailers({ status, headers, body }: HttpResponse): Trailers {
  const stated = readStatus(Buffer.from(body));
  const code = codesByStatus[status] ?? stated.code;
  const trailers = statusTrailers(code, stated.message);
  if (code !== UNAVAILABLE) return trailers;

  const delay = new ProtoWriter().varintField(1, Math.ceil(Number(headers['retry-after'])) || 1);
  const retryInfo = new ProtoWriter()
    .textField(1, 'type.googleapis.com/google.rpc.RetryInfo')
    .bytesField(2, new ProtoWriter().bytesField(1, delay.finish()).finish());
  const details = new ProtoWriter()
    .varintField(1, code)
    .textField(2, stated.message)
    .bytesField(3, retryInfo.finish());
  return { ...trailers, 'grpc-status-details-bin': details.finish().toString('base64').replace(/=+$/, '') };
}

function statusTrailers(code: number, message: string): Trailers {
  const escaped = message.toWellFormed().replace(/[^ -$&-~]+/g, encodeURIComponent);
  return { 'grpc-status': String(code), 'grpc-message': escaped };
}

function readStatus(bytes: Buffer): { code: number; message: string } {
  const reader = new ProtoReader(bytes);
  const status = { code: UNAVAILABLE, message: '' };
  while (reader.hasField(bytes.length)) {
    const tag = reader.tag();
    if (tag === 0x08) status.code = reader.varint();
    else reader.skip();
    if (tag === 0x12) status.message = bytes.toString('utf8', reader.start, reader.end);
  }
  return status;
}
