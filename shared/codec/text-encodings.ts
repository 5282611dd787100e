import { isUtf8 } from 'node:buffer';
import { quote, RequestError } from '../errors.ts';
import { asBuffer } from './byte-sink.ts';

/** JSON as UTF-8 with no byte-order mark. It starts with ASCII, so UTF-16 shows even without a mark. */
export function utf8Of(json: Uint8Array): Buffer {
  const [first, second, third] = json;
  if (first === 0xef && second === 0xbb && third === 0xbf) return asBuffer(json).subarray(3);
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!isLittleEndian && !isBigEndian) return asBuffer(json);
  return Buffer.from(new TextDecoder(isLittleEndian ? 'utf-16le' : 'utf-16be').decode(json));
}

/** A body in the charset that its content type names. Valid UTF-8 stays, since clients often name one by default. */
export function fromCharset(body: Uint8Array, contentType: string | undefined): Uint8Array {
  const charset = /;\s*charset="?([^\s";]+)/i.exec(contentType ?? '')?.[1];
  if (!charset || /^utf-?(8|16)/i.test(charset) || isUtf8(body)) return body;
  try {
    // Streaming, because Node's shortcut for one whole buffer reads Windows-1252 as Latin-1.
    const decoder = new TextDecoder(charset);
    return Buffer.from(decoder.decode(body, { stream: true }) + decoder.decode());
  } catch (cause) {
    throw new RequestError(
      415,
      'unsupported_type',
      `The charset ${quote(charset)} is not known. Use UTF-8.`,
      { cause },
    );
  }
}
