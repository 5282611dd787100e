import type { RowTest } from '../compiled-query.ts';
import type { Literal } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { formatInstant } from './instants.ts';
import { dialects, type Sql, sql, stringLiteral } from './sql-text.ts';
import { BIGINT, BOOLEAN, DOUBLE, MAX_PRECISION, type SqlType, typeSql, UNKNOWN, VARCHAR } from './types.ts';

/** A stored column that conditions on a value can be pushed down to. */
export interface StoredColumn {
  readonly name: string;
  /** A key's columns have no bounds in the log. */
  readonly isKey?: boolean;
  /** The custom partition column that repeats it. */
  readonly partition?: string;
  /** The FROM item through which it is read, so that outer joins can tell their sides apart. */
  readonly owner: object;
  readonly restrict: (filter: RowTest) => void;
  /** Sets `wantsNewest` on its scan. */
  readonly wantNewest?: () => void;
}

export interface Condition {
  readonly stored: StoredColumn;
  readonly filter: RowTest;
}

/** A checked expression: its type, and SQL that can stand as an operand anywhere. */
export interface Value extends Sql {
  readonly type: SqlType;
  /** Known while compiling. Dates and timestamps are nanoseconds since the epoch. */
  readonly constant?: Literal;
  /** Cheap to write again, and the same each time. */
  readonly inline?: boolean;
  /** Ways to read a mixed value as a number that are quicker than parsing its text. */
  readonly views?: { readonly whole: () => Sql; readonly double: () => Sql };
  readonly stored?: StoredColumn;
  /** A bare column that sorts as this value does. DuckDB skips row groups for a LIMIT only by such a one. */
  readonly sortsAs?: () => Sql;
  /** What holds whenever this value is true. */
  readonly conditions?: readonly Condition[];
  /** The same for a number, whenever it is above zero. */
  readonly whenPositive?: readonly Condition[];
  /** A value that this one repeats, but for its case, or with the empty string for null. */
  readonly sameLetters?: Value;
}

/** Takes the text alone, and forgets whatever else was known about it. */
export function typed(type: SqlType, { athena, duckdb, lambdaDepth }: Sql): Value {
  return { type, athena, duckdb, lambdaDepth };
}

export function nullOf(type: SqlType): Value {
  return constantOf(type, null, type.kind === 'unknown' ? sql`NULL` : sql`CAST(NULL AS ${typeSql(type)})`);
}

export function constantOf(type: SqlType, constant: Literal, text: Sql): Value {
  return { ...typed(type, text), constant, inline: true };
}

export function fitsBits(value: bigint, bits: number): boolean {
  return BigInt.asIntN(bits, value) === value;
}

export function wholeOf(type: SqlType, value: bigint): Value {
  if (!fitsBits(value, 64)) throw new SqlError(`The number ${value} does not fit in a bigint.`);
  return constantOf(type, value, sql`${typeSql(type)} '${value}'`);
}

export function instantOf(type: SqlType, nanoseconds: bigint): Value {
  const text = formatInstant(nanoseconds);
  return constantOf(
    type,
    nanoseconds,
    type.kind === 'date' ? sql`DATE '${text.slice(0, 10)}'` : sql`TIMESTAMP '${text}'`,
  );
}

export function literal(value: Literal): Value {
  if (value === null) return nullOf(UNKNOWN);
  if (typeof value === 'string') return constantOf(VARCHAR, value, stringLiteral(value));
  if (typeof value === 'boolean') return constantOf(BOOLEAN, value, sql`${value ? 'TRUE' : 'FALSE'}`);
  if (typeof value === 'number') {
    const text = Object.is(value, -0) ? '-0' : String(value);
    return constantOf(DOUBLE, value, sql`CAST('${text}' AS DOUBLE)`);
  }
  if (fitsBits(value, 64)) {
    const text = value < 0n ? sql`(${value})` : sql`${value}`;
    return constantOf(fitsBits(value, 32) ? { kind: 'integer' } : BIGINT, value, text);
  }
  if (String(value).replace('-', '').length > MAX_PRECISION) return literal(Number(value));
  const type: SqlType = { kind: 'decimal', precision: MAX_PRECISION, scale: 0 };
  return constantOf(type, value, sql`CAST('${value}' AS ${typeSql(type)})`);
}

export function bytesLiteral(hex: string): Value {
  return { ...typed({ kind: 'varbinary' }, dialects(`X'${hex}'`, `from_hex('${hex}')`)), inline: true };
}

/** The text of an argument that must be known while compiling. */
export function constantText(value: Value, what: string): string {
  if (typeof value.constant === 'string') return value.constant;
  throw new SqlError(`${what} must be a string literal or a parameter.`);
}
