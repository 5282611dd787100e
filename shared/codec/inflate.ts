import { promisify } from 'node:util';
import { gunzip, inflateRaw, inflate as inflateZlib } from 'node:zlib';
import { messageOf, quote, RequestError, systemCodeOf } from '../errors.ts';
import { type Inflater, TooLarge } from './inflater.ts';
import { inflateSnappy } from './snappy.ts';
import { inflateZstd, isZstd } from './zstd.ts';

const viaZlib =
  (method: typeof gunzip): Inflater =>
  (bytes, maxOutputLength) =>
    promisify(method)(bytes, { maxOutputLength, chunkSize: 256 * 1024 });

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
const hasZlibHeader = ([first = 0, second = 0]: Uint8Array): boolean =>
  (first & 0x8f) === 8 && ((first << 8) | second) % 31 === 0;

/** "deflate" should be wrapped in zlib's header, and some senders leave it out. */
const inflateDeflate: Inflater = (bytes, maxBytes) =>
  viaZlib(hasZlibHeader(bytes) ? inflateZlib : inflateRaw)(bytes, maxBytes);

const inflaters: ReadonlyMap<string, Inflater> = new Map([
  ['gzip', viaZlib(gunzip)],
  ['x-gzip', viaZlib(gunzip)],
  ['deflate', inflateDeflate],
  ['zlib', inflateDeflate],
  ['zstd', inflateZstd],
  ['snappy', inflateSnappy],
  ['x-snappy-framed', inflateSnappy],
]);

/** Undoes a body's `Content-Encoding`. Refuses with 415, 400, or 413 when it inflates past `maxBytes`. */
export async function inflateBody(
  body: Uint8Array,
  contentEncoding: string | undefined,
  maxBytes: number,
): Promise<Uint8Array> {
  const encoding = effectiveEncoding(body, contentEncoding?.trim().toLowerCase() || 'identity');
  const inflater = inflaters.get(encoding);
  if (!inflater || body.length === 0) return body;
  try {
    return await inflater(body, maxBytes);
  } catch (cause) {
    if (cause instanceof TooLarge || systemCodeOf(cause) === 'ERR_BUFFER_TOO_LARGE') {
      throw new RequestError(
        413,
        'too_large',
        `The body inflates to more than ${maxBytes} bytes. Send smaller batches.`,
      );
    }
    throw new RequestError(400, 'invalid_body', `The body is not valid ${encoding}: ${messageOf(cause)}.`, {
      cause,
    });
  }
}

function effectiveEncoding(body: Uint8Array, declared: string): string {
  if (declared !== 'identity' && !inflaters.has(declared)) {
    const message = `The Content-Encoding ${quote(declared)} is not supported. Use gzip, zstd, snappy, deflate or none.`;
    throw new RequestError(415, 'unsupported_encoding', message);
  }
  if (body[0] === 0x1f && body[1] === 0xef && body[2] === 0xbf && body[3] === 0xbd) {
    throw new RequestError(
      400,
      'damaged_body',
      'The gateway read this gzipped body as text and damaged it. Send protobuf, or JSON without compression, or deploy Lakelet with a REST API (apiType: "rest").',
    );
  }
  if (declared !== 'identity' && !declared.endsWith('gzip')) return declared;
  // The bytes decide: a REST API inflates gzip and leaves the header, and some senders omit the header.
  if (isGzip(body)) return 'gzip';
  return isZstd(body) ? 'zstd' : 'identity';
}
