import { formatDay, formatInstant } from './instants.ts';
import { dialects, type Sql, sql } from './sql-text.ts';
import { fill } from './template.ts';
import { toWallTime, zoneOf } from './times.ts';
import { DURATION, isMixed, isWhole, MONTHS, VARCHAR } from './types.ts';
import { literal, nullOf, typed, type Value } from './value.ts';

/** DuckDB writes the shortest digits too, but in another layout than Java's. */
const shortest = 'CAST(abs($1) AS VARCHAR)';
const mantissa = `regexp_replace(trim(replace(split_part(${shortest}, 'e', 1), '.', ''), '0'), '^(.)(.*)', '\\1.\\2')`;
const exponent = `CAST(split_part(if(contains(${shortest}, 'e'), ${shortest}, printf('%.17e', $1)), 'e', 2) AS INTEGER)`;
const scientific = `CASE WHEN isnan($1) THEN 'NaN' ELSE if(signbit($1), '-', '') || CASE WHEN isinf($1) THEN 'Infinity' WHEN $1 = 0 THEN '0E0' ELSE regexp_replace(${mantissa}, '\\.$$', '.0') || 'E' || ${exponent} END END`;

/** `1.5E0`, which is what Athena's CAST gives. */
export function scientificText(double: Sql): Sql {
  return fill([double], 'CAST($1 AS VARCHAR)', scientific);
}

const isWholeDouble = '$1 = floor($1) AND abs($1) < 9223372036854775808e0';

/** Null unless the double is exactly a bigint. */
export function exactWhole(double: Sql): Sql {
  return fill([double], `CASE WHEN ${isWholeDouble} THEN TRY_CAST($1 AS BIGINT) END`);
}

/** `503`, `1.5` or `1.0E-7`: equal numbers get equal text, which reads back exactly. */
export function doubleText(double: Sql): Sql {
  const whole = `CASE WHEN ${isWholeDouble} THEN CAST(TRY_CAST($1 AS BIGINT) AS VARCHAR)`;
  return fill(
    [double],
    `${whole} WHEN $1 IS NOT NULL THEN format('%s', $1) END`,
    `${whole} WHEN abs($1) >= 1e-3 AND abs($1) < 1e7 THEN CAST($1 AS VARCHAR) ELSE ${scientific} END`,
  );
}

function twoDigits(number: string, digits = 2): string {
  return `lpad(CAST(${number} AS VARCHAR), ${digits}, '0')`;
}

function intervalText(interval: Value): Sql {
  const spell = (over: string): string => {
    const part = (size: number): string => `abs($1) ${over} ${size}`;
    const start = `if($1 < 0, '-', '') || CAST(${part(interval.type.kind === MONTHS ? 12 : 86_400_000)} AS VARCHAR)`;
    if (interval.type.kind === MONTHS) return `${start} || '-' || CAST(abs($1) % 12 AS VARCHAR)`;
    const clock = [`${part(3_600_000)} % 24`, `${part(60_000)} % 60`, `${part(1000)} % 60`].map((it) =>
      twoDigits(it),
    );
    return `${start} || ' ' || ${clock.join(" || ':' || ")} || '.' || ${twoDigits('abs($1) % 1000', 3)}`;
  };
  return fill([interval], spell('/'), spell('//'));
}

function timestampText(time: Value): Sql {
  const wall = toWallTime(time);
  const text =
    typeof wall.constant === 'bigint'
      ? literal(formatInstant(wall.constant))
      : fill([wall], 'CAST(CAST($1 AS TIMESTAMP(3)) AS VARCHAR)', "strftime($1, '%Y-%m-%d %H:%M:%S.%g')");
  const zone = zoneOf(time);
  return zone ? sql`(${text} || ${literal(` ${zone}`)})` : text;
}

/** Any value but a container as text. It is also the form in which a mixed value holds it. */
export function textOf(value: Value): Value {
  const { type, constant } = value;
  if (constant === null) return nullOf(VARCHAR);
  if (type.kind === 'varchar') return value;
  if (isMixed(type)) return typed(VARCHAR, value);
  if (constant !== undefined && (isWhole(type) || type.kind === 'boolean')) return literal(String(constant));
  if (typeof constant === 'number' && Math.abs(constant) >= 1e-3 && Math.abs(constant) < 1e7)
    return literal(String(constant));
  if (typeof constant === 'bigint' && type.kind === 'date') return literal(formatDay(constant));
  return typed(VARCHAR, spellText(value));
}

function spellText(value: Value): Sql {
  switch (value.type.kind) {
    case 'double':
      return doubleText(value);
    case 'varbinary':
      return sql`to_base64(${value})`;
    case 'json':
      return dialects(sql`json_format(${value})`, sql`CAST(${value} AS VARCHAR)`);
    case 'timestamp':
      return timestampText(value);
    case DURATION:
    case MONTHS:
      return intervalText(value);
    default:
      return sql`CAST(${value} AS VARCHAR)`;
  }
}
