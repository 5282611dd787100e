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
