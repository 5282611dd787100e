import { unicodeEncodingOf } from '../codec/text-encodings.ts';

/**
 * JSON or SQL as editors and shells save it: UTF-8 or UTF-16, with or without a byte order mark.
 * Undefined for anything else, since guessing a code page would quietly change what a query looks for.
 */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(unicodeEncodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
