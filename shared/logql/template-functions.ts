import type { RE2JS } from 're2js';
import { quote } from '../errors.ts';
import { expandMatch } from '../promql/label-functions.ts';
import { compileRegexp } from '../promql/matchers.ts';
import { printf } from './template-printf.ts';
import { formatTime, readTime, timeOf } from './template-times.ts';
import {
  checkLength,
  floatOf,
  integerOf,
  isTrue,
  memberOf,
  TemplateError,
  type TemplateValue,
  Time,
  textOf,
} from './template-values.ts';
import { durationSeconds, sizeBytes } from './units.ts';

/** Its `length` is the fewest arguments that it takes. A piped value is the last. */
export type TemplateFunction = (...args: TemplateValue[]) => TemplateValue;

function onTexts(run: (...texts: string[]) => TemplateValue): TemplateFunction {
  const converting: TemplateFunction = (...args) => run(...args.map(textOf));
  return Object.defineProperty(converting, 'length', { value: run.length });
}

function folding<T extends TemplateValue>(
  read: (value: TemplateValue) => T,
  fold: (a: T, b: T) => T,
): TemplateFunction {
  return (first, ...rest) => rest.map(read).reduce(fold, read(first));
}

const integers = (fold: (a: bigint, b: bigint) => bigint): TemplateFunction =>
  folding(integerOf, (a, b) => BigInt.asIntN(64, fold(a, b)));
const count = (value: TemplateValue): number => Number(integerOf(value));

function divisor(value: bigint): bigint {
  if (value === 0n) throw new TemplateError('The template divides by zero.');
  return value;
}

function repeated(text: string, times: number): string {
  checkLength(Math.max(1, text.length) * times);
  return text.repeat(Math.max(0, times));
}

function replaced(text: string, old: string, fresh: string, most = -1): string {
  const parts = text.split(old);
  const end = most < 0 ? parts.length : most + 1;
  checkLength(text.length + Math.min(end, parts.length) * fresh.length);
  return [parts.slice(0, end).join(fresh), ...parts.slice(end)].join(old);
}

function trimmed(text: string, cutset: string, sides: 'left' | 'right' | 'both'): string {
  const characters = [...text];
  const stays = (character: string): boolean => !cutset.includes(character);
  if (!characters.some(stays)) return '';
  const end = sides === 'left' ? undefined : characters.findLastIndex(stays) + 1;
  return characters.slice(sides === 'right' ? 0 : characters.findIndex(stays), end).join('');
}

function indented(width: TemplateValue, text: TemplateValue): string {
  const padding = repeated(' ', count(width));
  return padding + replaced(textOf(text), '\n', `\n${padding}`);
}

function aligned(width: number, text: string, isLeft: boolean): string {
  const characters = [...text];
  if (width < 0) return text;
  const padding = repeated(' ', width - characters.length);
  if (isLeft) return characters.slice(0, width).join('') + padding;
  return padding + characters.slice(Math.max(0, characters.length - width)).join('');
}

function quantity(read: (text: string) => number | undefined, name: string): TemplateFunction {
  return onTexts((text) => {
    const value = read(text);
    if (value === undefined) throw new TemplateError(`${quote(text)} is not a ${name}.`);
    return value;
  });
}

function order(a: TemplateValue, b: TemplateValue): number {
  const [first, second] = typeof a === 'string' && typeof b === 'string' ? [a, b] : [floatOf(a), floatOf(b)];
  return first < second ? -1 : Number(first !== second);
}

function nsOf(value: TemplateValue): bigint {
  return (value instanceof Time ? value : timeOf(textOf(value))).ns;
}

function fromJson(text: string): TemplateValue {
  try {
    return JSON.parse(text, (_, value: unknown) =>
      typeof value === 'object' && value && !Array.isArray(value)
        ? new Map(Object.entries(value))
        : (value ?? ''),
    );
  } catch {
    return undefined;
  }
}

function urlDecoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new TemplateError(`${quote(text)} is not percent-encoded.`);
  }
}

const regexps = new Map<string, RE2JS>();
const MAX_KEPT_REGEXPS = 64;

/** Replaces every match. A template runs for each line, so its expressions are compiled once. */
function replaceMatches(
  pattern: string,
  text: string,
  replace: (match: ReturnType<RE2JS['matcher']>) => string,
): string {
  const regexp = regexps.get(pattern) ?? compileRegexp(pattern);
  if (regexps.size >= MAX_KEPT_REGEXPS) regexps.clear();
  regexps.set(pattern, regexp);
  const match = regexp.matcher(text);
  let [result, position] = ['', -1];
  while (match.find()) {
    // As in Go, an empty match right after another does not count.
    if (match.end() === position) continue;
    result += text.slice(Math.max(0, position), match.start()) + replace(match);
    position = match.end();
    checkLength(result.length);
  }
  return result + text.slice(Math.max(0, position));
}

const texts: Record<string, (...texts: string[]) => TemplateValue> = {
  lower: (text) => text.toLowerCase(),
  upper: (text) => text.toUpperCase(),
  title: (text) => text.replace(/(?<![\p{L}\p{N}_])\p{L}/gu, (letter) => letter.toUpperCase()),
  trim: (text) => text.trim(),
  trimAll: (cutset, text) => trimmed(text, cutset, 'both'),
  trimPrefix: (prefix, text) => (text.startsWith(prefix) ? text.slice(prefix.length) : text),
  trimSuffix: (suffix, text) => (text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text),
  replace: (old, fresh, text) => replaced(text, old, fresh),
  contains: (part, text) => text.includes(part),
  hasPrefix: (prefix, text) => text.startsWith(prefix),
  hasSuffix: (suffix, text) => text.endsWith(suffix),
  repeat: (times, text) => repeated(text, count(times)),
  alignLeft: (width, text) => aligned(count(width), text, true),
  alignRight: (width, text) => aligned(count(width), text, false),
  trunc: (length, text) =>
    (count(length) < 0 ? [...text].slice(count(length)) : [...text].slice(0, count(length))).join(''),
  substr: (start, end, text) =>
    [...text].slice(Math.max(0, count(start)), count(end) < 0 ? undefined : count(end)).join(''),
  b64enc: (text) => Buffer.from(text).toString('base64'),
  b64dec: (text) => Buffer.from(text, 'base64').toString(),
  urlencode: (text) => new URLSearchParams({ '': text }).toString().slice(1),
  urldecode: urlDecoded,
  regexReplaceAll: (pattern, text, template) =>
    replaceMatches(pattern, text, (match) => expandMatch(match, template)),
  regexReplaceAllLiteral: (pattern, text, fresh) => replaceMatches(pattern, text, () => fresh),
  count(pattern, text) {
    const marks =
      replaceMatches(pattern, text, () => '.').length - replaceMatches(pattern, text, () => '').length;
    return BigInt(marks);
  },
  fromJson,
  toDate: readTime,
  unixToTime: timeOf,
  ToLower: (text) => text.toLowerCase(),
  ToUpper: (text) => text.toUpperCase(),
  Replace: (text, old, fresh, most) => replaced(text, old, fresh, count(most)),
  Trim: (text, cutset) => trimmed(text, cutset, 'both'),
  TrimLeft: (text, cutset) => trimmed(text, cutset, 'left'),
  TrimRight: (text, cutset) => trimmed(text, cutset, 'right'),
  TrimPrefix: (text, prefix) => texts.trimPrefix?.(prefix, text),
  TrimSuffix: (text, suffix) => texts.trimSuffix?.(suffix, text),
  TrimSpace: (text) => text.trim(),
};

const others: Record<string, TemplateFunction> = {
  and: (first, ...rest) => rest.reduce((a, b) => (isTrue(a) ? b : a), first),
  or: (first, ...rest) => rest.reduce((a, b) => (isTrue(a) ? a : b), first),
  not: (value) => !isTrue(value),
  eq: (value, first, ...rest) => [first, ...rest].some((other) => order(value, other) === 0),
  ne: (a, b) => order(a, b) !== 0,
  lt: (a, b) => order(a, b) < 0,
  le: (a, b) => order(a, b) <= 0,
  gt: (a, b) => order(a, b) > 0,
  ge: (a, b) => order(a, b) >= 0,
  default: (fallback, value) => (isTrue(value) ? value : fallback),
  index: (value, ...keys) => keys.reduce(memberOf, value),
  len: (value) =>
    BigInt(
      value instanceof Map
        ? value.size
        : Array.isArray(value)
          ? value.length
          : Buffer.byteLength(textOf(value)),
    ),
  printf: (format, ...args) => printf(textOf(format), args),
  indent: indented,
  nindent: (width, text) => `\n${indented(width, text)}`,
  int: integerOf,
  float64: floatOf,
  add: integers((a, b) => a + b),
  sub: integers((a, b) => a - b),
  mul: integers((a, b) => a * b),
  div: integers((a, b) => a / divisor(b)),
  mod: integers((a, b) => a % divisor(b)),
  max: integers((a, b) => (a - b > 0n ? a : b)),
  min: integers((a, b) => (a - b < 0n ? a : b)),
  addf: folding(floatOf, (a, b) => a + b),
  subf: folding(floatOf, (a, b) => a - b),
  mulf: folding(floatOf, (a, b) => a * b),
  divf: folding(floatOf, (a, b) => a / b),
  maxf: folding(floatOf, (a, b) => Math.max(a, b)),
  minf: folding(floatOf, (a, b) => Math.min(a, b)),
  ceil: (value) => Math.ceil(floatOf(value)),
  floor: (value) => Math.floor(floatOf(value)),
  round: (value, places) => Math.round(floatOf(value) * 10 ** count(places)) / 10 ** count(places),
  duration: quantity(durationSeconds, 'duration'),
  duration_seconds: quantity(durationSeconds, 'duration'),
  bytes: quantity(sizeBytes, 'size'),
  now: () => new Time(BigInt(Date.now()) * 1_000_000n),
  date: (layout, time) => formatTime(textOf(layout), new Time(nsOf(time))),
  unixEpoch: (time) => String(nsOf(time) / 1_000_000_000n),
  unixEpochMillis: (time) => String(nsOf(time) / 1_000_000n),
  unixEpochNanos: (time) => String(nsOf(time)),
};

export const templateFunctions: ReadonlyMap<string, TemplateFunction> = new Map([
  ...Object.entries(texts).map(([name, run]): [string, TemplateFunction] => [name, onTexts(run)]),
  ...Object.entries(others),
]);
