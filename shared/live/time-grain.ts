import type { Expression } from '../sql/parse/syntax.ts';
import { DAY_NS } from '../time-units.ts';

export const MINUTE_NS = 60_000_000_000n;

const units: ReadonlyMap<string, bigint> = new Map([
  ['millisecond', 1_000_000n],
  ['second', 1_000_000_000n],
  ['minute', MINUTE_NS],
  ['hour', 60n * MINUTE_NS],
  ['day', DAY_NS],
]);

/** The step of each column that tells a row's time. */
export const timeColumns: ReadonlyMap<string, bigint> = new Map([
  ['p_time_ns', 1n],
  ['p_timestamp', 1_000_000n],
  ['p_date', DAY_NS],
]);

/** For a value that rises with the row's time in equal steps, which divide a day: the step in nanoseconds. */
export function grainOf(value: Expression): bigint | undefined {
  if (value.kind !== 'call') return timeColumns.get(columnName(value));
  const [size, time, ...more] = value.args;
  if (!size || !time || more.length > 0 || columnName(time) !== 'p_timestamp') return undefined;
  if (value.name === 'date_trunc') return units.get(textOf(size).toLowerCase());
  if (!['date_bin', 'time_bucket'].includes(value.name) || size.kind !== 'interval') return undefined;
  const [, count, unit] =
    /^(\d+) *([a-z]+?)s?$/.exec(`${textOf(size.amount)}${size.unit ?? ''}`.toLowerCase()) ?? [];
  const grain = BigInt(count ?? 0) * (units.get(unit ?? '') ?? 0n);
  return grain > 0n && DAY_NS % grain === 0n ? grain : undefined;
}

/** The least step that is a multiple of both. */
export function commonGrain(a: bigint, b: bigint): bigint {
  let [divisor, rest] = [a, b];
  while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
  return (a * b) / divisor;
}

export function floorTo(time: bigint, grain: bigint): bigint {
  return time - (((time % grain) + grain) % grain);
}

function columnName(value: Expression): string {
  // Of a longer name, the first part is the stream: a stream has no column with fields.
  return value.kind === 'column' ? (value.path.at(-1)?.text.toLowerCase() ?? '') : '';
}

function textOf(value: Expression): string {
  return value.kind === 'literal' ? String(value.value) : '';
}
