import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { arithmetic } from '../values/arithmetic.ts';
import { cast } from '../values/cast.ts';
import {
  checkZone,
  MILLISECOND,
  millisecondsIn,
  monthsIn,
  toMilliseconds,
  truncateInstant,
} from '../values/instants.ts';
import { dialects, sql } from '../values/sql-text.ts';
import { fill, sharing } from '../values/template.ts';
import {
  addInterval,
  checkUnit,
  dayOf,
  inZone,
  midnightOf,
  ONE_MILLISECOND,
  parseInterval,
  toWallTime,
  zoneMinutes,
  zoneOf,
} from '../values/times.ts';
import { BIGINT, DATE, DURATION, MONTHS, TIMESTAMP } from '../values/types.ts';
import { constantText, instantOf, literal, typed, type Value, wholeOf } from '../values/value.ts';
import type { Build, CallSite, Overload } from './definition.ts';

const EPOCH = "TIMESTAMP '1970-01-01 00:00:00.000'";

const unitOf = (unit: Value): string => checkUnit(constantText(unit, 'The unit'));
const zoneIn = (zone: Value): string | undefined => checkZone(constantText(zone, 'The time zone'));
const now = (site: CallSite): Value => instantOf(TIMESTAMP, BigInt(site.now) * MILLISECOND);

function atZone(time: Value, zone: Value): Value {
  return { ...time, type: { kind: 'timestamp', zone: zoneIn(zone) } };
}

function truncate(unit: Value, wall: Value): Value {
  if (typeof wall.constant === 'bigint')
    return instantOf(TIMESTAMP, truncateInstant(wall.constant, unitOf(unit)));
  const args = [literal(unitOf(unit)), wall];
  return typed(TIMESTAMP, fill(args, 'date_trunc($*)', 'CAST(date_trunc($*) AS TIMESTAMP)'));
}

/** Days and more follow the clock, which matters where it is put forward or back. */
const add: Build = ([unitText, amount, time]) => {
  const unit = unitOf(unitText);
  const size = monthsIn.get(unit) ?? millisecondsIn.get(unit) ?? 1n;
  const interval = arithmetic('*', wholeOf({ kind: monthsIn.has(unit) ? MONTHS : DURATION }, size), amount);
  if (time.type.kind === 'date' && !followsClock(unit)) return addInterval(midnightOf(time), interval);
  return followsClock(unit)
    ? inZone(addInterval(toWallTime(time), interval), zoneOf(time))
    : addInterval(time, interval);
};

function followsClock(unit: string): boolean {
  return unit === 'day' || unit === 'week' || monthsIn.has(unit);
}

/** Whole units that have passed, which is DuckDB's `date_sub`; its `date_diff` counts boundaries. */
const difference: Build = ([unitText, from, to]) => {
  const unit = unitOf(unitText);
  const ends = [from, { ...to, type: from.type }].map((end) => (followsClock(unit) ? toWallTime(end) : end));
  return fill([literal(unit), ...ends], 'date_diff($*)', 'date_sub($*)');
};

function fromMilliseconds(milliseconds: Value): Value {
  const { constant } = milliseconds;
  if (typeof constant === 'bigint') return instantOf(TIMESTAMP, constant * MILLISECOND);
  return typed(TIMESTAMP, fill([milliseconds], `${EPOCH} + $1 * ${ONE_MILLISECOND}`, 'epoch_ms($1)'));
}

function fromSeconds(seconds: Value): Value {
  const { constant } = seconds;
  if (typeof constant === 'number' && Math.abs(constant) < Number.MAX_SAFE_INTEGER)
    return fromMilliseconds(literal(BigInt(Math.round(constant * 1000))));
  return fromMilliseconds(cast(arithmetic('*', seconds, literal(1000)), BIGINT));
}

const fromNanoseconds: Build = ([nanoseconds]) => {
  const athena = `${EPOCH} + ($1 / 1000000) * ${ONE_MILLISECOND}`;
  return fill([nanoseconds], athena, 'epoch_ms($1 // 1000000)');
};

const toSeconds: Build = ([time]) => {
  if (typeof time.constant === 'bigint') return literal(toMilliseconds(time.constant) / 1000);
  return fill([time], `date_diff('millisecond', ${EPOCH}, $1) / 1000e0`, 'epoch_ms($1) / 1000e0');
};

/** The start of the stride that holds the time. Strides are counted from `origin`, or from 1970. */
const bin: Build = ([stride, time, origin]) => {
  const start = origin.type.kind === 'unknown' ? instantOf(TIMESTAMP, 0n) : origin;
  const text = sharing([stride, time, start], ([width, it, from]) => {
    const past = arithmetic('%', { ...arithmetic('-', it, from), type: BIGINT }, { ...width, type: BIGINT });
    const general = addInterval(it, typed({ kind: DURATION }, sql`(- ((${past} + ${width}) % ${width}))`));
    const [length, first] = [width.constant, from.constant];
    if (typeof length !== 'bigint' || length <= 0n || typeof first !== 'bigint') return general;
    if (it.constant !== undefined || first % MILLISECOND !== 0n) return general;
    // Integers take DuckDB half the time of intervals.
    const [step, since] = [length * 1000n, sql`(epoch_us(${it}) - (${first / 1000n}))`];
    return dialects(general, sql`make_timestamp(epoch_us(${it}) - (${since} % ${step} + ${step}) % ${step})`);
  });
  return typed(time.type, text);
};

const fields = {
  year: 'year($1)',
  quarter: 'quarter($1)',
  month: 'month($1)',
  'week|week_of_year': 'week($1)',
  'day|day_of_month': 'day($1)',
  'day_of_week|dow': 'isodow($1)',
  'day_of_year|doy': 'dayofyear($1)',
  'year_of_week|yow': 'isoyear($1)',
  hour: 'hour($1)',
  minute: 'minute($1)',
  second: 'second($1)',
  millisecond: 'millisecond($1) % 1000',
};
const fieldNames = Object.keys(fields).flatMap((names) => names.split('|'));

const part: Build = ([field, time], { call }) => {
  const name = constantText(field, 'The field').toLowerCase();
  if (name === 'epoch') return call('to_unixtime', time);
  if (fieldNames.includes(name)) return call(name, time);
  throw new SqlError(`${quote(name)} is not a field of a time. Use one of ${fieldNames.join(', ')}.`);
};

function intervalField(unit: string, count?: number): Overload {
  const spell = (over: string): string =>
    `$1 ${over} ${millisecondsIn.get(unit)}${count ? ` % ${count}` : ''}`;
  return [`${unit}(interval): bigint`, spell('//'), spell('/')];
}

export const timeFunctions: readonly Overload[] = [
  ['now|current_timestamp|localtimestamp(integer?): timestamp', (_, site) => now(site)],
  ['current_date|today(): date', (_, site) => dayOf(now(site))],
  ['current_timezone(): varchar', () => literal('UTC')],
  ['date(any): date', ([time]) => cast(time, DATE)],
  ['at_timezone(timestamp, varchar): timestamp', ([time, zone]) => atZone(time, zone)],
  ['with_timezone(local, varchar): timestamp', ([wall, zone]) => inZone(wall, zoneIn(zone))],
  ['date_trunc(varchar, local): local', ([unit, wall]) => truncate(unit, wall)],
  ['date_trunc(varchar, date): date', ([unit, date]) => dayOf(truncate(unit, midnightOf(date)))],
  ['date_add|dateadd(varchar, bigint, timestamp): timestamp', add],
  ['date_add|dateadd(varchar, bigint, date): date', add],
  ['date_diff|datediff(varchar, timestamp, timestamp): bigint', difference],
  ['date_bin|time_bucket(interval, timestamp, timestamp?): timestamp', bin],
  ['date_part(varchar, any): any', part],
  ['timezone_hour(timestamp): bigint', ([time]) => arithmetic('/', zoneMinutes(time), literal(60n))],
  ['timezone_minute(timestamp): bigint', ([time]) => arithmetic('%', zoneMinutes(time), literal(60n))],
  ['last_day_of_month(local): date', 'last_day($1)'],
  ['from_unixtime|to_timestamp(double): timestamp', ([seconds]) => fromSeconds(seconds)],
  ['from_unixtime(double, varchar): timestamp', ([seconds, zone]) => atZone(fromSeconds(seconds), zone)],
  ['from_unixtime_nanos(bigint): timestamp', fromNanoseconds],
  ['to_unixtime(timestamp): double', toSeconds],
  ['to_milliseconds(interval): bigint', ([interval]) => ({ ...interval, type: BIGINT })],
  [
    'parse_duration(varchar): interval',
    ([text]) => parseInterval(constantText(text, 'The duration'), undefined),
  ],
  ...Object.entries(fields).map(([names, duckdb]): Overload => [`${names}(local): bigint`, duckdb]),
  intervalField('day'),
  intervalField('hour', 24),
  intervalField('minute', 60),
  intervalField('second', 60),
  intervalField('millisecond', 1000),
];
