import type { Comparison } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { timeInText } from './cast.ts';
import { coerce, commonType, numberLiteral, unify } from './coerce.ts';
import { conditionsOf } from './conditions.ts';
import { DAY, floorTo, formatDay } from './instants.ts';
import { doubleView, equalityText, numberIn, wideWholeView } from './mixed.ts';
import { partitionConditions } from './partition-conditions.ts';
import { dialects, joined, type Sql, sql } from './sql-text.ts';
import { fill, sharing } from './template.ts';
import { comparisonConditions, likeConditions } from './text-conditions.ts';
import { textOf } from './texts.ts';
import {
  BOOLEAN,
  DOUBLE,
  describe,
  isContainer,
  isInterval,
  isMixed,
  isNumeric,
  isTemporal,
  isWhole,
  TIMESTAMP,
} from './types.ts';
import { literal, typed, type Value } from './value.ts';

const isNumber = ({ type }: Value): boolean => isNumeric(type) || type.kind === 'number';
const isNull = ({ type }: Value): boolean => type.kind === 'unknown';

/** A constant that doubles compare with exactly, however they were rounded. */
function isSmallNumber({ constant, type }: Value): boolean {
  return isNumeric(type) && constant !== undefined && Math.abs(Number(constant)) < 2 ** 53;
}

/** Gives literals the form of what they are compared with, which keeps the other side plain for pruning. */
function adaptLiterals(values: readonly Value[]): readonly Value[] {
  const subject =
    values.find(({ constant }) => constant === undefined) ?? values.find((it) => it.type.kind !== 'varchar');
  if (!subject) return values;
  const isDay = ({ type, constant }: Value): boolean =>
    isTemporal(type) && typeof constant === 'bigint' && floorTo(constant, DAY) === constant;
  const isDayText = subject.stored?.name === 'p_date' && subject.type.kind === 'varchar';
  return values.map((value) => {
    const { constant } = value;
    if (isDayText && isDay(value) && typeof constant === 'bigint') return literal(formatDay(constant));
    if (isWhole(subject.type) && Number.isSafeInteger(constant)) return literal(BigInt(Number(constant)));
    if (typeof constant !== 'string') return value;
    if (isTemporal(subject.type)) return timeInText(value, false);
    if (isNumber(subject) && (!subject.type.loose || numberIn(constant) !== undefined))
      return numberLiteral(constant);
    return subject.type.kind === 'boolean' && /^(true|false)$/.test(constant)
      ? literal(constant === 'true')
      : value;
  });
}

/** Whether the engines' own comparison of these would be an error, or would round a key's value. */
function needsCare(values: readonly Value[]): boolean {
  const present = values.filter((value) => !isNull(value));
  if (present.some(({ type }) => isContainer(type) || isTemporal(type) || isInterval(type))) return false;
  if (present.some(({ type }) => isMixed(type))) return true;
  const isLoose = present.some(({ type }) => type.loose);
  if (present.every(isNumber)) {
    const large = present.filter((value) => !isSmallNumber(value));
    return (
      isLoose &&
      large.some(({ type }) => type.kind === 'double') &&
      large.some(({ type }) => type.kind !== 'double')
    );
  }
  if (new Set(present.map(({ type }) => type.kind)).size <= 1) return false;
  return isLoose || present.every((value) => isNumber(value) || value.type.kind === 'varchar');
}

function plainOperands(values: readonly Value[]): readonly Value[] {
  const [first] = values;
  const misfit = first && values.find(({ type }) => !commonType(first.type, type));
  if (misfit) throw new SqlError(`Cannot compare ${describe(first.type)} with ${describe(misfit.type)}.`);
  if (values.every((value) => isWhole(value.type) || isNull(value))) return values;
  if (values.some(({ type }) => isTemporal(type)) && values.some(({ type }) => type.kind !== 'date')) {
    return values.map((value) => coerce(value, TIMESTAMP));
  }
  return unify(values, 'Compared values').values;
}

/** Stand-ins of one type that are equal exactly when the values are. Joins on them can still be hashed. */
export function equatable(operands: readonly Value[]): readonly Value[] {
  const values = adaptLiterals(operands);
  if (!needsCare(values)) return plainOperands(values);
  if (!values.some(isNumber)) return values.map(textOf);
  const [subject, ...others] = values.filter((value) => !isSmallNumber(value) && !isNull(value));
  if (others.length > 0) return values.map(equalityText);
  // What is no number differs from every number, where null would make `<>` and NOT IN drop it.
  const number = (value: Value): Sql =>
    sharing(
      [value],
      ([it]) => sql`coalesce(${doubleView(it)}, CASE WHEN ${it} IS NOT NULL THEN ${literal(Number.NaN)} END)`,
    );
  return values.map((value) => (value === subject ? typed(DOUBLE, number(value)) : doubleView(value)));
}

/** In DuckDB NaN equals itself and exceeds every number. On Athena it does neither. */
function native(operator: Comparison, left: Value, right: Value): Sql {
  const plain = `$1 ${operator} $2`;
  const greater = operator.startsWith('<') ? right : left;
  const isCertain = operator === '=' || operator === '<>' ? left.inline || right.inline : greater.inline;
  if (left.type.kind !== 'double' || isCertain) return sql`(${left} ${operator} ${right})`;
  const side = greater === left ? '$1' : '$2';
  const guarded = `${plain} AND ${side} <= CAST('Infinity' AS DOUBLE)`;
  return fill([left, right], plain, operator === '<>' ? `${plain} OR isnan($1)` : guarded);
}

/** Numbers go by value. Unless a side is a number by type, what is no number goes by its text. */
function order(operator: Comparison, left: Value, right: Value): Sql {
  const sides = [left, right] as const;
  const isWord = ({ constant }: Value): boolean =>
    typeof constant === 'string' && numberIn(constant) === undefined;
  if (sides.some(isWord)) return sql`(${textOf(left)} ${operator} ${textOf(right)})`;
  if (sides.some(isSmallNumber)) return native(operator, doubleView(left), doubleView(right));
  return sharing(sides, ([a, b]) => {
    const ways = [
      sql`${wideWholeView(a)} ${operator} ${wideWholeView(b)}`,
      native(operator, doubleView(a), doubleView(b)),
    ];
    if (!sides.some(isNumber)) ways.push(sql`${textOf(a)} ${operator} ${textOf(b)}`);
    return sql`coalesce(${joined(ways)})`;
  });
}

export const mirrored = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

export function compare(operator: Comparison, left: Value, right: Value): Value {
  const isEquality = operator === '=' || operator === '<>';
  const adapted = adaptLiterals([left, right]);
  const isCareful = !isEquality && needsCare(adapted);
  const [a = left, b = right] = isEquality
    ? equatable(adapted)
    : isCareful
      ? adapted
      : plainOperands(adapted);
  const [x = left, y = right] = adapted;
  const onPartitions = [
    ...partitionConditions(x, operator, [y]),
    ...partitionConditions(y, mirrored[operator], [x]),
  ];
  if (isCareful) return { ...typed(BOOLEAN, order(operator, a, b)), conditions: onPartitions };
  const conditions = [
    ...conditionsOf(a, operator, [b]),
    ...conditionsOf(b, mirrored[operator], [a]),
    ...comparisonConditions(a, operator, b),
    ...comparisonConditions(b, mirrored[operator], a),
  ];
  return { ...typed(BOOLEAN, native(operator, a, b)), conditions: [...conditions, ...onPartitions] };
}

export function isIn(operand: Value, items: readonly Value[]): Value {
  if (items.length === 0) return literal(false);
  const [subject = operand, ...list] = equatable([operand, ...items]);
  const [field = operand, ...constants] = adaptLiterals([operand, ...items]);
  return {
    ...typed(BOOLEAN, sql`(${subject} IN (${joined(list)}))`),
    conditions: [...conditionsOf(subject, '=', list), ...partitionConditions(field, '=', constants)],
  };
}

export function like(text: Value, pattern: Value, escapeMark: Value | undefined, ignoreCase: boolean): Value {
  const escaping = escapeMark ? sql` ESCAPE ${escapeMark}` : '';
  const folded = dialects(sql`lower(${text}) LIKE lower(${pattern})`, sql`${text} ILIKE ${pattern}`);
  const value = typed(BOOLEAN, sql`(${ignoreCase ? folded : sql`${text} LIKE ${pattern}`}${escaping})`);
  return { ...value, conditions: likeConditions(text, pattern, escapeMark) };
}
