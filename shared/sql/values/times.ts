import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import {
  addMonths,
  DAY,
  floorTo,
  fromWallTime,
  MILLISECOND,
  millisecondsIn,
  monthsIn,
  zoneOffset,
} from './instants.ts';
import { fill } from './template.ts';
import { BIGINT, DATE, DURATION, MONTHS, TIMESTAMP } from './types.ts';
import { instantOf, literal, typed, type Value, wholeOf } from './value.ts';

/** Athena's `date_add` fails past 2^31 units, which in milliseconds is 25 days. An interval has no such limit. */
export const ONE_MILLISECOND = "INTERVAL '0.001' SECOND";

export function zoneOf({ type }: Value): string | undefined {
  return type.kind === 'timestamp' ? type.zone : undefined;
}

function fixedOffset(zone: string, sign: bigint): Value | undefined {
  return /^[+-]/.test(zone)
    ? wholeOf({ kind: DURATION }, (sign * zoneOffset(zone, 0n)) / MILLISECOND)
    : undefined;
}

/** What clocks show in a timestamp's zone, as a timestamp without one. */
export function toWallTime(time: Value): Value {
  const zone = zoneOf(time);
  if (!zone) return time;
  if (typeof time.constant === 'bigint')
    return instantOf(TIMESTAMP, time.constant + zoneOffset(zone, time.constant));
  const offset = fixedOffset(zone, 1n);
  if (offset) return addInterval(typed(TIMESTAMP, time), offset);
  const athena = "CAST(at_timezone(with_timezone($1, 'UTC'), $2) AS TIMESTAMP(3))";
  return typed(TIMESTAMP, fill([time, literal(zone)], athena, "timezone($2, timezone('UTC', $1))"));
}

/** The instant at which clocks in a zone show this. */
export function inZone(wall: Value, zone: string | undefined): Value {
  if (!zone) return wall;
  const type = { kind: 'timestamp', zone } as const;
  if (typeof wall.constant === 'bigint') return instantOf(type, fromWallTime(wall.constant, zone));
  const offset = fixedOffset(zone, -1n);
  if (offset) return typed(type, addInterval(wall, offset));
  const athena = "CAST(at_timezone(with_timezone($1, $2), 'UTC') AS TIMESTAMP(3))";
  return typed(type, fill([wall, literal(zone)], athena, "timezone('UTC', timezone($2, $1))"));
}

/** How far the clocks of a timestamp's zone are ahead of UTC. */
export function zoneMinutes(time: Value): Value {
  return typed(BIGINT, fill([time, toWallTime(time)], "date_diff('minute', $*)", "date_sub('minute', $*)"));
}

export function dayOf(time: Value): Value {
  const wall = toWallTime(time);
  if (typeof wall.constant === 'bigint') return instantOf(DATE, floorTo(wall.constant, DAY));
  const stored = wall.stored && { ...wall.stored, name: 'p_date' };
  return { ...typed(DATE, fill([wall], 'CAST($1 AS DATE)')), stored };
}

export function midnightOf(date: Value): Value {
  if (typeof date.constant === 'bigint') return instantOf(TIMESTAMP, date.constant);
  const text = fill([date], 'CAST($1 AS TIMESTAMP(3))', 'CAST($1 AS TIMESTAMP)');
  return { ...typed(TIMESTAMP, text), stored: date.stored };
}

/** A date stays one unless the interval is known to hold part of a day. */
export function addInterval(time: Value, interval: Value): Value {
  const amount = interval.constant;
  const isMonths = interval.type.kind === MONTHS;
  if (time.type.kind === 'date') {
    const sum = addInterval(midnightOf(time), interval);
    return !isMonths && typeof amount === 'bigint' && (amount * MILLISECOND) % DAY !== 0n ? sum : dayOf(sum);
  }
  if (isMonths && zoneOf(time)) return inZone(addInterval(toWallTime(time), interval), zoneOf(time));
  if (typeof time.constant === 'bigint' && typeof amount === 'bigint') {
    return instantOf(
      time.type,
      isMonths ? addMonths(time.constant, amount) : time.constant + amount * MILLISECOND,
    );
  }
  const text = isMonths
    ? fill([time, interval], "date_add('month', $2, $1)", '$1 + to_months(CAST($2 AS INTEGER))')
    : fill([time, interval], `$1 + $2 * ${ONE_MILLISECOND}`, '$1 + to_microseconds($2 * 1000)');
  return typed(time.type, text);
}

const abbreviations = new Map(
  Object.entries({
    ms: 'millisecond',
    s: 'second',
    sec: 'second',
    m: 'minute',
    min: 'minute',
    h: 'hour',
    d: 'day',
    w: 'week',
  }),
);

/** `hour` for 'HOURS' or 'h'. */
export function checkUnit(text: string): string {
  const folded = text.toLowerCase();
  const singular = folded.replace(/s$/, '');
  const unit = abbreviations.get(folded) ?? abbreviations.get(singular) ?? singular;
  if (millisecondsIn.has(unit) || monthsIn.has(unit)) return unit;
  const units = [...millisecondsIn.keys(), ...monthsIn.keys()].join(', ');
  throw new SqlError(`${quote(text)} is not a unit of time. Use one of ${units}.`);
}

const clockUnits = ['day', 'hour', 'minute', 'second'];

/** `'90' MINUTE`, `'1 02:30' DAY TO MINUTE`, `'1-6' YEAR TO MONTH`, or with no unit `'1 hour 30 minutes'`. */
export function parseInterval(text: string, firstUnit: string | undefined): Value {
  const sign = /^\s*-/.test(text) ? -1 : 1;
  const body = text.trim().replace(/^[+-]/, '');
  const unit = firstUnit && checkUnit(firstUnit);
  const units =
    unit === 'year' ? ['year', 'month'] : [unit, ...clockUnits.slice(clockUnits.indexOf(unit ?? '') + 1)];
  const terms = unit
    ? body.split(/[ :-]/).map((amount, index) => [amount, units[index]])
    : body.split(/(?<=[a-z]) *(?=\d)/i).map((term) => /^([\d.]+) *([a-z]+)$/i.exec(term)?.slice(1) ?? []);
  let [milliseconds, months] = [0, 0];
  for (const [amount = '', name] of terms) {
    if (!name || !/^\d{1,18}(\.\d+)?$/.test(amount)) {
      throw new SqlError(`${quote(text)} is not an interval. Write one like INTERVAL '90' MINUTE.`);
    }
    milliseconds += Number(amount) * Number(millisecondsIn.get(checkUnit(name)) ?? 0n);
    months += Number(amount) * Number(monthsIn.get(checkUnit(name)) ?? 0n);
  }
  if ((months && milliseconds) || !Number.isInteger(months)) {
    throw new SqlError('An interval holds either whole months, or days and less.');
  }
  const isMonths = months !== 0 || monthsIn.has(unit ?? '');
  return wholeOf({ kind: isMonths ? MONTHS : DURATION }, BigInt(sign * Math.round(months + milliseconds)));
}
