import type { ByteSink } from '../codec/byte-sink.ts';

/**
 * The JSON in which arrays, maps and `p_extra` are stored. It reads as plain JSON and still loses nothing:
 * a double always has a point or an exponent, an integer has all its digits, and what JSON lacks is an
 * object with one marker key: `{"$bytes": base64}` or `{"$double": "NaN"}`.
 */

export function doubleJson(value: number): string {
  if (!Number.isFinite(value)) return `{"$double":"${value}"}`;
  const text = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

export function bytesJson(bytes: Buffer, start: number, end: number): string {
  return `{"$bytes":"${bytes.toString('base64', start, end)}"}`;
}

/** A user's key that looks like a marker gets one more `$`. `p_extra` uses the last two markers. */
export function keyJson(key: string): string {
  return JSON.stringify(/^\$+(bytes|double|resource|scope)$/.test(key) ? `$${key}` : key);
}

const escapes = Array.from({ length: 0x5d }, (_, byte) => {
  const escaped = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return escaped.length > 1 ? escaped : undefined;
});

/** Whether any of a word's four bytes is a control character, a quote or a backslash. */
function needsEscape(word: number): boolean {
  // A byte that is below what is taken from it borrows, and gets a top bit that it did not have.
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  const borrows = (word - 0x20202020) | (quotes - 0x01010101) | (backslashes - 0x01010101);
  return (borrows & ~word & 0x80808080) !== 0;
}

/** Writes text as a JSON string without decoding it. Invalid UTF-8 passes through. */
export function writeTextJson(sink: ByteSink, source: DataView, start: number, end: number): void {
  sink.reserve(end - start + 2);
  let { view, length } = sink;
  view.setUint8(length++, 0x22);
  for (let at = start; at < end; ) {
    if (at + 4 <= end) {
      const word = source.getInt32(at, true);
      if (!needsEscape(word)) {
        view.setInt32(length, word, true);
        at += 4;
        length += 4;
        continue;
      }
    }
    const byte = source.getUint8(at++);
    if (byte >= 0x20 && byte !== 0x22 && byte !== 0x5c) {
      view.setUint8(length++, byte);
      continue;
    }
    sink.length = length;
    sink.ascii(escapes[byte]!);
    sink.reserve(end - at + 1);
    ({ view, length } = sink);
  }
  view.setUint8(length, 0x22);
  sink.length = length + 1;
}
