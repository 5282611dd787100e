/**
 * JSON or SQL as editors and shells save it: UTF-8 or UTF-16, with or without a byte order mark.
 * Undefined for anything else, since guessing a code page would quietly change what a query looks for.
 */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Both languages start with an ASCII character, which UTF-16 pairs with a zero byte. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
