import { logqlLimits } from '../limits.ts';
import { parseNumber } from '../promql/literals.ts';
import { formatValue } from '../promql/result-json.ts';
import { timestampValue } from '../query/values.ts';

/** A template cannot be filled in for one line. */
export class TemplateError extends Error {
  override readonly name = 'TemplateError';
}

export class Time {
  constructor(readonly ns: bigint) {}
}

/** Go's integers are `bigint` here, and its floats `number`. */
export type TemplateValue =
  | string
  | number
  | bigint
  | boolean
  | undefined
  | Time
  | readonly TemplateValue[]
  | ReadonlyMap<string, TemplateValue>;

export function checkLength(length: number): void {
  if (length > logqlLimits.maxTemplateLength)
    throw new TemplateError(`The template builds more than ${logqlLimits.maxTemplateLength} characters.`);
}

/** As Go prints it. */
export function textOf(value: TemplateValue): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return formatValue(value);
  if (value instanceof Time) {
    const [date, clock = ''] = timestampValue(value.ns).slice(0, -1).split('T');
    return `${date} ${clock.replace(/\.?0*$/, '')} +0000 UTC`;
  }
  if (value instanceof Map)
    return `map[${[...value]
      .map(([key, item]) => `${key}:${textOf(item)}`)
      .sort()
      .join(' ')}]`;
  return Array.isArray(value) ? `[${value.map(textOf).join(' ')}]` : String(value ?? '');
}

/** What is no number counts as zero. */
export function floatOf(value: TemplateValue): number {
  return typeof value === 'string' ? (parseNumber(value) ?? 0) : Number(value ?? 0);
}

export function integerOf(value: TemplateValue): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'string' && /^[+-]?\d{1,19}$/.test(value)) return BigInt(value);
  const float = floatOf(value);
  return Number.isFinite(float) ? BigInt.asIntN(64, BigInt(Math.trunc(float))) : 0n;
}

export function isTrue(value: TemplateValue): boolean {
  if (value instanceof Map) return value.size > 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

export function memberOf(value: TemplateValue, key: TemplateValue): TemplateValue {
  if (value instanceof Map) return value.get(textOf(key)) ?? '';
  if (value instanceof Time && key === 'Unix') return value.ns / 1_000_000_000n;
  if (Array.isArray(value) && typeof key === 'bigint') return value[Number(key)];
  throw new TemplateError(`The value has no member ${textOf(key).slice(0, 80)}.`);
}
