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

/** Writes text as a JSON string without decoding it. Invalid UTF-8 passes through. */
export function writeTextJson(sink: ByteSink, bytes: Uint8Array, start: number, end: number): void {
  sink.byte(0x22);
  let copied = start;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte >= 0x20 && byte !== 0x22 && byte !== 0x5c) continue;
    sink.range(bytes, copied, at);
    sink.ascii(escapes[byte]!);
    copied = at + 1;
  }
  sink.range(bytes, copied, end);
  sink.byte(0x22);
}
