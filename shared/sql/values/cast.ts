import { quote } from '../../errors.ts';
import { failingIf } from '../duckdb-session.ts';
import { SqlError } from '../sql-error.ts';
import { fieldOf, mapElements, mapEntries, nativeCast, rowOf, unlessNull } from './containers.ts';
import { parseInstant } from './instants.ts';
import { fromJson, jsonText, toJson } from './json.ts';
import { computeNumber, doubleView, numberIn, wholeView } from './mixed.ts';
import { type Sql, sql } from './sql-text.ts';
import { fill, sharing } from './template.ts';
import { textOf } from './texts.ts';
import { dayOf, midnightOf } from './times.ts';
import {
  BIGINT,
  describe,
  isContainer,
  isMixed,
  isNumeric,
  isTemporal,
  isWhole,
  membersOf,
  type SqlType,
  TIMESTAMP,
  UNKNOWN,
} from './types.ts';
import { constantOf, fitsBits, instantOf, literal, nullOf, typed, type Value } from './value.ts';

/** Converts a value. What comes from a key, like anything with `orNull`, gives null rather than fail. */
export function cast(value: Value, to: SqlType, orNull = false): Value {
  const from = value.type;
  if (describe(from) === describe(to)) return { ...value, type: to };
  if (from.kind === 'unknown' || value.constant === null) return nullOf(to);
  const isForgiving = orNull || from.loose === true || isMixed(from);
  const result = isContainer(from)
    ? castContainer(value, to, isForgiving)
    : castScalar(value, to, isForgiving);
  if (!result) throw new SqlError(`Cannot cast ${describe(from)} to ${describe(to)}.`);
  return { ...result, type: to };
}

function castContainer(value: Value, to: SqlType, orNull: boolean): Value | undefined {
  const from = value.type;
  if (to.kind === 'json') return toJson(value);
  if (from.kind !== to.kind || membersOf(from).length !== membersOf(to).length) return undefined;
  if (membersOf(from).every(({ kind }) => kind === 'unknown')) return nativeCast(value, to);
  const member = (item: Value, index: number): Value => cast(item, membersOf(to)[index] ?? UNKNOWN, orNull);
  if (from.kind === 'array') return mapElements(value, from.element, (item) => member(item, 0));
  if (from.kind === 'map') return mapEntries(value, from, (key, item) => [member(key, 0), member(item, 1)]);
  if (from.kind !== 'row') return undefined;
  const rebuild = (row: Value): Sql =>
    rowOf(from.fields.map((_, index) => member(fieldOf(row, from, index), index)));
  return typed(
    to,
    sharing([value], ([row]) => unlessNull(row, rebuild(row))),
  );
}

function castScalar(value: Value, to: SqlType, orNull: boolean): Value | undefined {
  const from = value.type;
  if (to.kind === 'varchar') return from.kind === 'json' ? jsonText(value) : textOf(value);
  if (to.kind === 'mixed') return typed(to, textOf(value));
  if (to.kind === 'json') return toJson(value);
  if (from.kind === 'json') return fromJson(value, to, orNull, (item, type) => cast(item, type, orNull));
  if (to.kind === 'number') {
    if (isNumeric(from)) return typed(to, textOf(value));
    return computeNumber([value], ([it = value]) => ({ whole: wholeView(it), double: doubleView(it) }));
  }
  if (isTemporal(from) && isTemporal(to)) return to.kind === 'date' ? dayOf(value) : midnightOf(value);
  const isArithmetic = (type: SqlType): boolean => isNumeric(type) || type.kind === 'boolean';
  if (isArithmetic(from) && isArithmetic(to)) return castNumber(value, to, orNull);
  if (from.kind === 'varchar' && !from.loose) return castText(value, to, orNull);
  return from.loose || isMixed(from) ? castKey(value, to) : undefined;
}

function castNumber(value: Value, to: SqlType, orNull: boolean): Value {
  const { type: from, constant } = value;
  if (typeof constant === 'bigint' && to.kind === 'double') return literal(Number(constant));
  if (typeof constant === 'bigint' && isWhole(to) && fitsBits(constant, to.kind === 'integer' ? 32 : 64)) {
    return constantOf(to, constant, nativeCast(value, to));
  }
  // DuckDB's cast rounds a half to the even number.
  return nativeCast(from.kind === 'double' && isWhole(to) ? sql`round(${value})` : value, to, orNull);
}

/** A key's value of any type. Numbers are taken in any form, and the rest by their text. */
function castKey(value: Value, to: SqlType): Value | undefined {
  if (to.kind === 'double') return doubleView(value);
  if (isWhole(to)) {
    const rounded = (it: Value): Sql =>
      sql`coalesce(${wholeView(it)}, ${castNumber(doubleView(it), BIGINT, true)})`;
    return nativeCast(
      sharing([value], ([it]) => rounded(it)),
      to,
      true,
    );
  }
  if (to.kind === 'varbinary' && isMixed(value.type) && value.type.origin === 'bytes') {
    const decoded = (bytes: string): string => `coalesce(TRY(from_base64($1)), ${bytes}($1))`;
    return typed(to, fill([value], decoded('to_utf8'), decoded('encode')));
  }
  return castText(textOf(value), to, true);
}

/** What Athena reads as each type. DuckDB reads more. */
const textPatterns: Readonly<Record<string, string>> = {
  integer: String.raw`\s*[+-]?\d+\s*`,
  bigint: String.raw`\s*[+-]?\d+\s*`,
  double: String.raw`\s*[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|NaN|Infinity)\s*`,
  decimal: String.raw`\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*`,
  boolean: '(?i)true|false|t|f|1|0',
};

function castText(text: Value, to: SqlType, orNull: boolean): Value | undefined {
  if (to.kind === 'varbinary') return typed(to, fill([text], 'to_utf8($1)', 'encode($1)'));
  if (isTemporal(to)) {
    const time = timeInText(text, orNull);
    return to.kind === 'date' && time.constant !== null ? dayOf(time) : time;
  }
  const pattern = textPatterns[to.kind];
  if (!pattern) return undefined;
  const number = typeof text.constant === 'string' ? numberIn(text.constant) : undefined;
  if (typeof number === 'bigint' && isWhole(to)) return castNumber(literal(number), to, orNull);
  const native = nativeCast(sql`$1`, to, orNull);
  const isValid = `regexp_full_match($1, '${pattern}')`;
  const duckdb = orNull
    ? `CASE WHEN ${isValid} THEN ${native.duckdb} END`
    : failingIf(`NOT ${isValid}`, `Cannot cast this text to ${to.kind}`, native.duckdb);
  return typed(to, fill([text], native.athena, duckdb));
}

/** Athena's form or RFC 3339. A literal keeps its zone. */
export function timeInText(text: Value, orNull: boolean): Value {
  if (typeof text.constant === 'string') {
    const parsed = parseInstant(text.constant);
    if (parsed) return instantOf({ kind: 'timestamp', zone: parsed.zone }, parsed.instant);
    if (orNull) return nullOf(TIMESTAMP);
    throw new SqlError(`${quote(text.constant)} is not a time. Write one like '2026-01-31 12:00:00'.`);
  }
  const keyword = orNull ? 'TRY_CAST' : 'CAST';
  const spaced = String.raw`regexp_replace($1, '^([\d-]+)T', '$$1 ')`;
  const athena = `CAST(at_timezone(${keyword}(${spaced} AS TIMESTAMP(3) WITH TIME ZONE), 'UTC') AS TIMESTAMP(3))`;
  const joinedOffset = String.raw`regexp_replace($1, ' ([+-]\d\d:\d\d)$$', '\1')`;
  const duckdb = `date_trunc('millisecond', timezone('UTC', ${keyword}(${joinedOffset} AS TIMESTAMPTZ)) + INTERVAL 500 MICROSECOND)`;
  const stored = text.stored?.name === 'p_date' ? text.stored : undefined;
  return { ...typed(TIMESTAMP, fill([text], athena, duckdb)), stored };
}
