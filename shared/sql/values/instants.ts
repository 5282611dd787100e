import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';

/** Calendar arithmetic on constants, which are nanoseconds since the epoch. */

export const MILLISECOND = 1_000_000n;
export const DAY = 86_400_000n * MILLISECOND;

export const millisecondsIn: ReadonlyMap<string, bigint> = new Map([
  ['millisecond', 1n],
  ['second', 1000n],
  ['minute', 60_000n],
  ['hour', 3_600_000n],
  ['day', 86_400_000n],
  ['week', 604_800_000n],
]);

export const monthsIn: ReadonlyMap<string, bigint> = new Map([
  ['month', 1n],
  ['quarter', 3n],
  ['year', 12n],
]);

export function floorTo(value: bigint, step: bigint): bigint {
  return value - (((value % step) + step) % step);
}

export function toMilliseconds(instant: bigint): number {
  return Number(floorTo(instant, MILLISECOND) / MILLISECOND);
}

function toDate(instant: bigint): Date {
  const date = new Date(toMilliseconds(instant));
  if (date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999) return date;
  throw new SqlError('A time must lie in the years 1 to 9999.');
}

/** `2026-01-02 03:04:05.678`, with microseconds where there are any. */
export function formatInstant(instant: bigint): string {
  const microseconds = (instant - floorTo(instant, MILLISECOND)) / 1000n;
  const text = toDate(instant).toISOString().slice(0, -1).replace('T', ' ');
  return microseconds === 0n ? text : text + String(microseconds).padStart(3, '0');
}

export function formatDay(instant: bigint): string {
  return formatInstant(instant).slice(0, 10);
}

/** The 31st plus a month is the last day of a shorter month. */
export function addMonths(instant: bigint, months: bigint): bigint {
  const date = toDate(instant);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + Number(months) + 1, 0);
  date.setUTCDate(Math.min(day, date.getUTCDate()));
  if (Number.isNaN(date.getTime())) throw new SqlError('A time must lie in the years 1 to 9999.');
  return BigInt(date.getTime()) * MILLISECOND + instant - floorTo(instant, MILLISECOND);
}

export function truncateInstant(instant: bigint, unit: string): bigint {
  const monday = 4n * DAY;
  const length = millisecondsIn.get(unit);
  if (length) return floorTo(instant - monday, length * MILLISECOND) + monday;
  const date = toDate(floorTo(instant, DAY));
  date.setUTCMonth(Number(floorTo(BigInt(date.getUTCMonth()), monthsIn.get(unit) ?? 1n)), 1);
  return BigInt(date.getTime()) * MILLISECOND;
}

/** `+05:30`, or a name of the tz database. Undefined for UTC. */
export function checkZone(text: string): string | undefined {
  if (/^(Z|UTC|GMT|[+-]00(:?00)?)$/i.test(text)) return undefined;
  const offset = /^([+-](?:0\d|1[0-4])):?([0-5]\d)?$/.exec(text);
  if (offset) return `${offset[1]}:${offset[2] ?? '00'}`;
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions();
    return timeZone === 'UTC' ? undefined : timeZone;
  } catch {
    throw new SqlError(`${quote(text)} is not a time zone. Write one like 'Europe/Berlin' or '+05:30'.`);
  }
}

/** How far the zone's clocks are ahead of UTC at an instant. */
export function zoneOffset(zone: string, instant: bigint): bigint {
  const format = (): string =>
    new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' }).format(toDate(instant));
  const [, sign, hours = 0, minutes = 0] =
    /([+-])(\d\d):(\d\d)/.exec(/^[+-]/.test(zone) ? zone : format()) ?? [];
  return BigInt((sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes))) * 60_000n * MILLISECOND;
}

/** A wall time that comes twice is the earlier instant, and one that is skipped moves forward. */
export function fromWallTime(wall: bigint, zone: string): bigint {
  const before = zoneOffset(zone, wall - DAY);
  const after = zoneOffset(zone, wall + DAY);
  const holds = (offset: bigint): boolean => zoneOffset(zone, wall - offset) === offset;
  return wall - (holds(before) || !holds(after) ? before : after);
}

const instantPattern =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?)?)? ?([A-Za-z+-]\S*)?$/;

/** Athena's form or RFC 3339, to the microsecond. With no zone it is UTC. */
export function parseInstant(text: string): { instant: bigint; zone?: string } | undefined {
  const match = instantPattern.exec(text.trim());
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second, fraction = '', zoneText] = match;
  const two = (digits = ''): string => digits.padStart(2, '0');
  const iso = `${year}-${two(month)}-${two(day)}T${two(hour)}:${two(minute)}:${two(second)}.000Z`;
  const date = new Date(iso);
  if (Number.isNaN(date.getTime()) || date.toISOString() !== iso) return undefined;
  const wall = BigInt(date.getTime()) * MILLISECOND + BigInt(fraction.padEnd(6, '0').slice(0, 6)) * 1000n;
  const zone = zoneText ? checkZone(zoneText) : undefined;
  return { instant: zone ? fromWallTime(wall, zone) : wall, zone };
}
