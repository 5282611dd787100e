import { quote } from '../errors.ts';
import { DAY_MS } from '../time-units.ts';
import { invalidQuery } from './errors.ts';

const DURATION = /^(?:(\d+)y)?(?:(\d+)w)?(?:(\d+)d)?(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?(?:(\d+)ms)?$/;
const UNIT_MS = [365 * DAY_MS, 7 * DAY_MS, DAY_MS, 3_600_000, 60_000, 1000, 1];

/** Milliseconds of a duration such as `1h30m`. */
export function parseDuration(text: string): number | undefined {
  const match = text === '' ? null : DURATION.exec(text);
  return match ? UNIT_MS.reduce((sum, ms, index) => sum + ms * Number(match[index + 1] ?? 0), 0) : undefined;
}

/** A number in a query, without its sign. A duration is its number of seconds. */
export function numberLiteral(text: string): number {
  const ms = parseDuration(text);
  if (ms !== undefined) return ms / 1000;
  const digits = text.replaceAll('_', '');
  if (/^0[0-7]+$/.test(digits)) return Number.parseInt(digits, 8);
  return /^inf$/i.test(digits) ? Infinity : Number(digits);
}

/** A number in data, such as a bucket's bound. Unlike `Number`, it takes no blank text for zero. */
export function parseNumber(text: string): number | undefined {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^nan$/i.test(text) ? Number.NaN : undefined;
}

const ESCAPE = /((?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)/gs;
const ESCAPED: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  '"': '"',
  "'": "'",
};

/** The value of a string in quotes, with Go's escapes, or in backticks, with none. */
export function stringLiteral(text: string): string {
  if (!/^(?:`[^`]*`|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')$/s.test(text))
    throw invalidQuery(`The string ${quote(text)} has no closing quote.`);
  const body = text.slice(1, -1);
  if (text.startsWith('`')) return body;
  return body.replace(ESCAPE, (whole, bytes?: string, code?: string, letter?: string) => {
    const value = bytes ? decodeBytes(bytes) : code ? characterOf(code) : ESCAPED[letter ?? ''];
    if (value !== undefined) return value;
    throw invalidQuery(
      `The string ${quote(body)} has the invalid escape ${whole.slice(0, 16)}. Double the backslash, or use backticks.`,
    );
  });
}

function decodeBytes(escapes: string): string | undefined {
  const bytes = Buffer.from(
    escapes
      .split('\\')
      .slice(1)
      .map((part) => (part.startsWith('x') ? Number.parseInt(part.slice(1), 16) : Number.parseInt(part, 8))),
  );
  const text = bytes.toString();
  return Buffer.from(text).equals(bytes) ? text : undefined;
}

function characterOf(code: string): string | undefined {
  const point = Number.parseInt(code.slice(1), 16);
  const isSurrogate = point >= 0xd800 && point <= 0xdfff;
  return point > 0x10ffff || isSurrogate ? undefined : String.fromCodePoint(point);
}
