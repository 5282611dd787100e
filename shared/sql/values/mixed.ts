import { type Sql, sql } from './sql-text.ts';
import { fill, sharing, throughVariables } from './template.ts';
import { doubleText, exactWhole, textOf } from './texts.ts';
import { BIGINT, DOUBLE, isMixed, isNumeric, isWhole, type Origin, type SqlType, VARCHAR } from './types.ts';
import { literal, nullOf, typed, type Value } from './value.ts';

/**
 * Numbers whose type varies by row. Each has two views: its `whole` view is exact but null for fractions,
 * and its `double` view is null only for what is no number. Operations try the first, then the second.
 */

// The engines' own casts disagree about '1d', '1_000' and '0x10', so a pattern decides what is a number.
const wholePattern = String.raw`^([+-]?[0-9]+)(?:\.0*)?\z`;
const numberPattern = String.raw`^[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|Infinity)\z`;

/** The number that a string spells, by the same rule as in SQL. */
export function numberIn(text: string): bigint | number | undefined {
  const match = (pattern: string): string[] | null => new RegExp(pattern.replace('\\z', '$')).exec(text);
  const digits = match(wholePattern)?.[1];
  if (digits) return BigInt(digits);
  return match(numberPattern) ? Number(text) : undefined;
}

function wholeInText(text: Sql, type = 'BIGINT'): Sql {
  return sql`TRY_CAST(regexp_extract(${text}, '${wholePattern}', 1) AS ${type})`;
}

export function wholeView(value: Value): Value {
  const { type, views, constant } = value;
  if (constant === null) return nullOf(BIGINT);
  if (views) return typed(BIGINT, views.whole());
  if (isWhole(type) || type.kind === 'boolean') return typed(BIGINT, sql`CAST(${value} AS BIGINT)`);
  return typed(BIGINT, type.kind === 'double' ? exactWhole(value) : wholeInText(textOf(value)));
}

export function doubleView(value: Value): Value {
  const { type, views, constant } = value;
  if (constant === null) return nullOf(DOUBLE);
  if (type.kind === 'double') return value;
  if (views) return typed(DOUBLE, views.double());
  if (isNumeric(type) && typeof constant === 'bigint') return literal(Number(constant));
  if (isNumeric(type) || type.kind === 'number' || type.kind === 'boolean')
    return typed(DOUBLE, sql`CAST(${value} AS DOUBLE)`);
  return typed(DOUBLE, sql`TRY_CAST(regexp_extract(${textOf(value)}, '${numberPattern}') AS DOUBLE)`);
}

export function originOf(type: SqlType): Origin {
  if (isMixed(type)) return type.origin;
  if (isNumeric(type)) return isWhole(type) ? 'int' : 'double';
  return type.kind === 'varbinary' ? 'bytes' : 'text';
}

/** Whether it is, or began as, a number. */
export function isMostlyNumber(type: SqlType): boolean {
  return type.kind === 'number' || originOf(type) === 'int' || originOf(type) === 'double';
}

/** Views may repeat their operands' views, so past this length they are given up for the text alone. */
const LONGEST_VIEWS = 3000;

export interface Views {
  readonly whole: Sql;
  readonly double: Sql;
}

export function numberOf(origin: Origin, { whole, double }: Views): Value {
  const text = sql`coalesce(CAST(${whole} AS VARCHAR), ${doubleText(double)})`;
  const views = { whole: () => whole, double: () => double };
  return { ...typed({ kind: 'number', origin, loose: true }, text), views };
}

/** Computes a number from operands, in SQL whose length grows in step with the expression's. */
export function computeNumber(
  operands: readonly Value[],
  compute: (operands: readonly Value[]) => Views,
): Value {
  const origin = operands.every(({ type }) => originOf(type) === 'int') ? 'int' : 'double';
  const length = operands.reduce(
    (sum, it) => sum + wholeView(it).duckdb.length + doubleView(it).duckdb.length,
    0,
  );
  if (length <= LONGEST_VIEWS) return numberOf(origin, compute(operands));
  const text = throughVariables(operands, (variables) => numberOf(origin, compute(variables)));
  return typed({ kind: 'number', origin, loose: true }, text);
}

/** Text that is equal exactly when the values are, taking `503`, `503.0` and `'503.0'` for one number. */
export function equalityText(value: Value): Value {
  if (value.type.kind === 'number' || value.type.kind === 'double' || isWhole(value.type))
    return textOf(value);
  if (typeof value.constant === 'string') {
    const number = numberIn(value.constant);
    return number === undefined ? value : textOf(literal(number));
  }
  const text = sharing([textOf(value)], ([operand]) => {
    const whole = wholeInText(operand, 'DECIMAL(38, 0)');
    return sql`coalesce(CAST(${whole} AS VARCHAR), ${doubleText(doubleView(operand))}, ${operand})`;
  });
  return typed(VARCHAR, text);
}

/** For ordering against a double without rounding: any whole number, of up to 38 digits. */
export function wideWholeView(value: Value): Sql {
  const wide = 'DECIMAL(38, 0)';
  if (isWhole(value.type)) return sql`CAST(${value} AS ${wide})`;
  if (value.type.kind !== 'double') return wholeInText(textOf(value), wide);
  const beyond = fill([value], `CASE WHEN abs($1) > 9e18 THEN TRY_CAST($1 AS ${wide}) END`);
  return sql`coalesce(CAST(${exactWhole(value)} AS ${wide}), ${beyond})`;
}

/** What to sort by. Mixed values go by number, then by text. */
export function sortKeys(value: Value): Sql[] {
  return isMixed(value.type) ? [doubleView(value), wholeView(value), value] : [value];
}

/** One stand-in to rank by, for functions that take a single key. */
export function rankKey(value: Value): Value {
  if (!isMixed(value.type)) return value;
  return isMostlyNumber(value.type) ? doubleView(value) : textOf(value);
}
