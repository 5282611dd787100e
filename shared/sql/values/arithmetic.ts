import { failingIf } from '../duckdb-session.ts';
import type { Arithmetic } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { asDecimal, coerce, coercionCost, decimalWith, numberLiteral } from './coerce.ts';
import { nativeCast } from './containers.ts';
import { computeNumber, doubleView, originOf, wholeView } from './mixed.ts';
import { type Sql, sql } from './sql-text.ts';
import { fill } from './template.ts';
import { addInterval } from './times.ts';
import {
  BIGINT,
  DOUBLE,
  DURATION,
  describe,
  isInterval,
  isNumeric,
  isTemporal,
  isWhole,
  MAX_PRECISION,
  TIMESTAMP,
} from './types.ts';
import { fitsBits, literal, nullOf, typed, type Value, wholeOf } from './value.ts';

export function arithmetic(operator: Arithmetic, first: Value, second: Value): Value {
  const sides = [first.type, second.type];
  const result = sides.some((type) => isTemporal(type) || isInterval(type))
    ? timeArithmetic(operator, first, second)
    : sides.every((type) => coercionCost(type, DOUBLE) !== undefined) &&
      numberArithmetic(operator, first, second);
  if (result) return result;
  throw new SqlError(`Cannot compute ${describe(first.type)} ${operator} ${describe(second.type)}.`);
}

export function negate(value: Value): Value {
  if (value.type.kind !== 'double') return arithmetic('*', value, literal(-1n));
  return typeof value.constant === 'number' ? literal(-value.constant) : typed(DOUBLE, sql`(- ${value})`);
}

function numberArithmetic(operator: Arithmetic, first: Value, second: Value): Value {
  const read = (value: Value): Value => {
    if (typeof value.constant === 'string') return numberLiteral(value.constant);
    return value.type.kind === 'unknown' ? nullOf(BIGINT) : value;
  };
  const [left, right] = [read(first), read(second)];
  const types = [left.type, right.type];
  if (types.every(isWhole)) return wholeArithmetic(operator, coerce(left, BIGINT), coerce(right, BIGINT));
  if (!types.every(isNumeric)) return mixedArithmetic(operator, left, right);
  const isExact = types.every(({ kind }) => kind !== 'double') && operator !== '/' && operator !== '%';
  if (isExact) return decimalArithmetic(operator, left, right);
  const [a, b] = [doubleView(left), doubleView(right)];
  if (typeof a.constant !== 'number' || typeof b.constant !== 'number')
    return typed(DOUBLE, sql`(${a} ${operator} ${b})`);
  const [x, y] = [a.constant, b.constant];
  return literal({ '+': x + y, '-': x - y, '*': x * y, '/': x / y, '%': x % y }[operator]);
}

function wholeArithmetic(operator: Arithmetic, left: Value, right: Value): Value {
  const divides = operator === '/' || operator === '%';
  const [x, y] = [left.constant, right.constant];
  if (typeof x === 'bigint' && typeof y === 'bigint' && !(divides && y === 0n)) {
    const folded = divides
      ? { '/': x / y, '%': x % y }[operator]
      : { '+': x + y, '-': x - y, '*': x * y }[operator];
    if (fitsBits(folded, 64)) return wholeOf(BIGINT, folded);
  }
  const duckdb = `$1 ${operator === '/' ? '//' : operator} $2`;
  const checked = failingIf('$2 = 0 AND $1 IS NOT NULL', 'Division by zero', duckdb);
  return typed(BIGINT, fill([left, right], `$1 ${operator} $2`, divides && !y ? checked : duckdb));
}

function decimalArithmetic(operator: Arithmetic, left: Value, right: Value): Value {
  const [a, b] = [asDecimal(left.type), asDecimal(right.type)];
  const scale = Math.min(MAX_PRECISION, operator === '*' ? a.scale + b.scale : Math.max(a.scale, b.scale));
  const digits = [a.precision - a.scale, b.precision - b.scale] as const;
  const type = decimalWith(operator === '*' ? digits[0] + digits[1] : Math.max(...digits) + 1, scale);
  // DuckDB does not widen a narrow decimal by itself.
  return nativeCast(
    sql`${nativeCast(left, decimalWith(MAX_PRECISION, a.scale))} ${operator} ${nativeCast(right, b)}`,
    type,
  );
}

/** Exact for whole numbers, until they would overflow. A key that began as an integer still divides like one. */
function mixedArithmetic(operator: Arithmetic, left: Value, right: Value): Value {
  const isIntegral = [left, right].every(({ type }) => originOf(type) === 'int');
  return computeNumber([left, right], ([a = left, b = right]) => {
    const double = sql`(${doubleView(a)} ${operator} ${doubleView(b)})`;
    if (operator === '/' && !isIntegral) return { whole: nullOf(BIGINT), double };
    const exact = fill(
      [wholeView(a), wholeView(b)],
      `$1 ${operator} $2`,
      `$1 ${operator === '/' ? '//' : operator} $2`,
    );
    const whole: Sql = sql`(CASE WHEN abs(${double}) < 9.223372036854774e18 THEN ${exact} END)`;
    return { whole, double: operator === '/' ? sql`coalesce(CAST(${whole} AS DOUBLE), ${double})` : double };
  });
}

function timeArithmetic(operator: Arithmetic, left: Value, right: Value): Value | undefined {
  const isTime = ({ type }: Value): boolean => coercionCost(type, TIMESTAMP) !== undefined;
  const isAdditive = operator === '+' || operator === '-';
  if (isInterval(left.type)) {
    if (isAdditive && left.type.kind === right.type.kind)
      return { ...wholeArithmetic(operator, left, right), type: left.type };
    if (operator === '+') return isTime(right) ? timeArithmetic('+', right, left) : undefined;
    if (isAdditive || operator === '%' || coercionCost(right.type, DOUBLE) === undefined) return undefined;
    if (isWhole(right.type)) return { ...wholeArithmetic(operator, left, right), type: left.type };
    const scaled = sql`(CAST(${left} AS DOUBLE) ${operator} ${doubleView(right)})`;
    return typed(left.type, fill([scaled], 'CAST(truncate($1) AS BIGINT)', 'CAST(trunc($1) AS BIGINT)'));
  }
  if (operator === '*' && isInterval(right.type)) return timeArithmetic('*', right, left);
  if (!isAdditive || !isTime(left)) return undefined;
  const time = left.type.kind === 'date' ? left : coerce(left, TIMESTAMP);
  if (isInterval(right.type)) return addInterval(time, operator === '-' ? negate(right) : right);
  if (operator === '+' || !isTime(right)) return undefined;
  const ends = [coerce(right, TIMESTAMP), coerce(left, TIMESTAMP)];
  return typed({ kind: DURATION }, fill(ends, "date_diff('millisecond', $*)", "date_sub('millisecond', $*)"));
}
