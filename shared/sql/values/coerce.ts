import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { cast, timeInText } from './cast.ts';
import { numberIn, originOf } from './mixed.ts';
import {
  BIGINT,
  DOUBLE,
  describe,
  isContainer,
  isInterval,
  isMixed,
  isNumeric,
  isTemporal,
  isWhole,
  MAX_PRECISION,
  membersOf,
  type SqlType,
  type TypeOf,
  UNKNOWN,
  withMembers,
} from './types.ts';
import { literal, type Value } from './value.ts';

/** Conversions that nobody asked for: Athena's own, and ours where the meaning is plain. */

export function asDecimal(type: SqlType): TypeOf<'decimal'> {
  if (type.kind === 'decimal') return type;
  return { kind: 'decimal', precision: type.kind === 'integer' ? 10 : 19, scale: 0 };
}

export function decimalWith(wholeDigits: number, scale: number): SqlType {
  return { kind: 'decimal', precision: Math.min(MAX_PRECISION, wholeDigits + scale), scale };
}

function commonNumber(a: SqlType, b: SqlType): SqlType {
  if (a.kind === 'double' || b.kind === 'double') return DOUBLE;
  if (isWhole(a) && isWhole(b)) return a.kind === b.kind ? a : BIGINT;
  const [x, y] = [asDecimal(a), asDecimal(b)];
  return decimalWith(Math.max(x.precision - x.scale, y.precision - y.scale), Math.max(x.scale, y.scale));
}

function commonShape(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.kind === 'unknown' || b.kind === 'unknown') return a.kind === 'unknown' ? b : a;
  if (isContainer(a) || isContainer(b)) {
    const others = membersOf(b);
    if (a.kind !== b.kind || others.length !== membersOf(a).length) return undefined;
    const members = membersOf(a).map((member, index) => commonType(member, others[index] ?? UNKNOWN));
    return members.every((member) => member !== undefined) ? withMembers(a, members) : undefined;
  }
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b);
  if (a.kind === b.kind && !isMixed(a)) return a;
  const temporal = [a, b].find(({ kind }) => kind === 'timestamp') ?? [a, b].find(isTemporal);
  if (temporal)
    return [a, b].every((it) => isTemporal(it) || it.kind === 'varchar' || it.loose) ? temporal : undefined;
  if (!(a.loose || b.loose) || isInterval(a) || isInterval(b)) return undefined;
  if (![a, b].every((it) => it.kind === 'number' || isNumeric(it))) return { kind: 'mixed', origin: 'text' };
  return { kind: 'number', origin: originOf(a) === 'int' && originOf(b) === 'int' ? 'int' : 'double' };
}

export function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  const type = commonShape(a, b);
  return type && (a.loose || b.loose) ? { ...type, loose: true } : type;
}

/** The type that holds all of these. `what` names them in the error when there is none. */
export function requireCommonType(types: readonly SqlType[], what: string): SqlType {
  // A key among them reconciles types that would otherwise clash before it is reached.
  const start: SqlType = { kind: 'unknown', loose: types.some((type) => type.loose) };
  return types.reduce((common, type) => {
    const next = commonType(common, type);
    if (next) return next;
    throw new SqlError(
      `${what} must have one type, but ${describe(common)} and ${describe(type)} differ. Add a CAST.`,
    );
  }, start);
}

export function unify(values: readonly Value[], what: string): { type: SqlType; values: Value[] } {
  const type = requireCommonType(
    values.map((value) => value.type),
    what,
  );
  return { type, values: values.map((value) => coerce(value, type)) };
}

/** How far-fetched it is to take one type for another: 0 for the same, undefined where it makes no sense. */
export function coercionCost(from: SqlType, to: SqlType): number | undefined {
  if (from.kind === 'unknown') return 0;
  if (isContainer(from) || isContainer(to)) {
    if (from.kind !== to.kind) return undefined;
    const costs = membersOf(from).map((member, index) =>
      coercionCost(member, membersOf(to)[index] ?? UNKNOWN),
    );
    return costs.every((cost) => cost !== undefined) ? Math.max(...costs) : undefined;
  }
  if (from.kind === to.kind) return 0;
  if (isWhole(from) && isWhole(to)) return 1;
  if (isNumeric(from) && to.kind === 'double') return 2;
  if (from.kind === 'date' && to.kind === 'timestamp') return 2;
  if (from.kind === 'number' && to.kind === 'double') return 2;
  if (from.kind === 'mixed' && to.kind === (from.origin === 'bytes' ? 'varbinary' : 'varchar')) return 2;
  const isText = from.kind === 'varchar' || from.loose === true;
  if (isText && to.kind === 'double') return 10;
  if (to.kind === 'varchar' && from.kind !== 'varbinary') return 11;
  if (isText && (isWhole(to) || to.kind === 'timestamp')) return 12;
  if (isText && to.kind === 'date') return 13;
  return from.loose && !isInterval(to) ? 14 : undefined;
}

/** Text that is not the wanted number or time reads as null, unless it is a literal: that is a mistake. */
export function coerce(value: Value, to: SqlType): Value {
  const { type: from, constant } = value;
  if (from.kind === 'timestamp' && to.kind === 'timestamp' && to.zone === undefined) return value;
  if (from.kind !== 'varchar') return cast(value, to);
  if (to.kind === 'timestamp') return timeInText(value, constant === undefined);
  if (typeof constant === 'string' && isNumeric(to)) return cast(numberLiteral(constant, to.loose), to);
  return cast(
    constant === undefined && isNumeric(to) ? { ...value, type: { ...from, loose: true } } : value,
    to,
  );
}

export function numberLiteral(text: string, orNull = false): Value {
  const number = numberIn(text);
  if (number === undefined && !orNull)
    throw new SqlError(`Expected a number, but found the text ${quote(text)}.`);
  return literal(number ?? null);
}

/** Coerces, or explains what `what` should have been. */
export function expectType(value: Value, to: SqlType, what: string): Value {
  if (coercionCost(value.type, to) !== undefined) return coerce(value, to);
  throw new SqlError(`${what} must be ${describe(to)}, not ${describe(value.type)}.`);
}
