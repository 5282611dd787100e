import { isUtf8 } from 'node:buffer';
import { quote, RequestError } from '../errors.ts';
import { asBuffer } from './byte-sink.ts';

/** JSON and SQL start with an ASCII character, which UTF-16 pairs with a zero byte, so it shows without a mark. */
export function unicodeEncodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** JSON as UTF-8 with no byte-order mark. */
export function utf8Of(json: Uint8Array): Buffer {
  const encoding = unicodeEncodingOf(json);
  if (encoding !== 'utf-8') return Buffer.from(new TextDecoder(encoding).decode(json));
  const hasMark = json[0] === 0xef && json[1] === 0xbb && json[2] === 0xbf;
  return asBuffer(json).subarray(hasMark ? 3 : 0);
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
