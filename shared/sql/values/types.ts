import { quote } from '../../errors.ts';
import type { TypeName } from '../parse/syntax.ts';
import { SqlError, suggestion } from '../sql-error.ts';
import { dialects, joined, quoted, type Sql, sql } from './sql-text.ts';

/** Both engines hold these as a BIGINT: of milliseconds, and of months. */
export const DURATION = 'interval day to second';
export const MONTHS = 'interval year to month';

export const plainKinds = [
  'unknown',
  'boolean',
  'integer',
  'bigint',
  'double',
  'varchar',
  'varbinary',
  'json',
  'date',
  DURATION,
  MONTHS,
] as const;

/** What a key of several types mostly is: `int` if it began as one and never was a double, and so on. */
export type Origin = 'int' | 'double' | 'bytes' | 'text';

interface RowField {
  readonly name?: string;
  readonly type: SqlType;
}

type Shape =
  | { kind: (typeof plainKinds)[number] }
  /** The engines hold the instant in UTC. `zone` says where its hour and day are read. */
  | { kind: 'timestamp'; zone?: string }
  | { kind: 'decimal'; precision: number; scale: number }
  /** Held as text, which loses nothing. A `number` is whole or a double; a `mixed` value is anything. */
  | { kind: 'mixed' | 'number'; origin: Origin }
  | { kind: 'array'; element: SqlType }
  | { kind: 'map'; key: SqlType; value: SqlType }
  | { kind: 'row'; fields: readonly RowField[] };

/** `loose` marks what comes from a key. Its type may change with the data, so it converts to any other. */
export type SqlType = Readonly<Shape> & { readonly loose?: boolean };
export type TypeOf<Kind extends SqlType['kind']> = SqlType & { readonly kind: Kind };

export const UNKNOWN: SqlType = { kind: 'unknown' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const DOUBLE: SqlType = { kind: 'double' };
export const VARCHAR: SqlType = { kind: 'varchar' };
export const VARBINARY: SqlType = { kind: 'varbinary' };
export const JSON_TYPE: SqlType = { kind: 'json' };
export const DATE: SqlType = { kind: 'date' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };
export const MAX_PRECISION = 38;

export const isWhole = ({ kind }: SqlType): boolean => kind === 'integer' || kind === 'bigint';
export const isNumeric = (type: SqlType): boolean =>
  isWhole(type) || type.kind === 'double' || type.kind === 'decimal';
export const isTemporal = ({ kind }: SqlType): boolean => kind === 'date' || kind === 'timestamp';
export const isInterval = ({ kind }: SqlType): boolean => kind === DURATION || kind === MONTHS;
export const isContainer = ({ kind }: SqlType): boolean =>
  kind === 'array' || kind === 'map' || kind === 'row';

export function isMixed(type: SqlType): type is TypeOf<'mixed' | 'number'> {
  return type.kind === 'mixed' || type.kind === 'number';
}

export function membersOf(type: SqlType): readonly SqlType[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'map') return [type.key, type.value];
  return type.kind === 'row' ? type.fields.map((field) => field.type) : [];
}

const partCounts = new WeakMap<SqlType, number>();

/** How many types it takes to write this one out. Quick even where members are shared. */
export function countParts(type: SqlType): number {
  if (!isContainer(type)) return 1;
  const count = partCounts.get(type) ?? membersOf(type).reduce((sum, member) => sum + countParts(member), 1);
  partCounts.set(type, count);
  return count;
}

/** A container of the same shape, with other members. */
export function withMembers(type: SqlType, members: readonly SqlType[]): SqlType {
  const [first = UNKNOWN, second = UNKNOWN] = members;
  if (type.kind === 'array') return { ...type, element: first };
  if (type.kind === 'map') return { ...type, key: first, value: second };
  if (type.kind !== 'row') return type;
  return {
    ...type,
    fields: members.map((member, index) => ({ name: type.fields[index]?.name, type: member })),
  };
}

/** For messages. Types with the same description need no conversion. */
export function describe(type: SqlType): string {
  if (type.kind === 'decimal') return `decimal(${type.precision}, ${type.scale})`;
  return isContainer(type) ? `${type.kind}(${membersOf(type).map(describe).join(', ')})` : type.kind;
}

/** Rows are positional in both engines; their fields' names live in our types alone. */
export function typeSql(type: SqlType): Sql {
  const members = membersOf(type).map(typeSql);
  switch (type.kind) {
    case 'array':
      return dialects(sql`ARRAY(${joined(members)})`, sql`${joined(members)}[]`);
    case 'map':
      return sql`MAP(${joined(members)})`;
    case 'row': {
      const fields = sql`(${joined(members.map((member, index) => sql`${fieldName(index)} ${member}`))})`;
      return dialects(sql`ROW${fields}`, sql`STRUCT${fields}`);
    }
    case 'timestamp':
      return dialects('TIMESTAMP(3)', 'TIMESTAMP');
    case 'varbinary':
      return dialects('VARBINARY', 'BLOB');
    case 'unknown':
    case 'mixed':
    case 'number':
      return sql`VARCHAR`;
    default:
      return sql`${isInterval(type) ? 'BIGINT' : describe(type).toUpperCase()}`;
  }
}

export function fieldName(index: number): string {
  return quoted(`f${index + 1}`);
}

const spellings: readonly (readonly [SqlType, string])[] = [
  [BOOLEAN, 'boolean bool'],
  [{ kind: 'integer' }, 'integer int smallint tinyint int4'],
  [BIGINT, 'bigint long int8 int64'],
  [DOUBLE, 'double real float float8 float64'],
  [VARCHAR, 'varchar char string text'],
  [VARBINARY, 'varbinary binary blob bytea'],
  [JSON_TYPE, 'json'],
  [DATE, 'date'],
  [TIMESTAMP, 'timestamp timestamptz datetime'],
];
const typesByName = new Map(
  spellings.flatMap(([type, names]) => names.split(' ').map((name) => [name, type])),
);

export function resolveType({ at, name, sizes, members }: TypeName): SqlType {
  const fields = members.map((member) => ({ name: member.name, type: resolveType(member.type) }));
  const [first, second] = fields;
  if (name === 'row') return { kind: 'row', fields };
  if (name === 'array' && first && !second) return { kind: 'array', element: first.type };
  if (name === 'map' && first && second && fields.length === 2)
    return { kind: 'map', key: first.type, value: second.type };
  if (first) throw new SqlError('Write array(type) or map(key type, value type).', at);
  if (name === 'decimal' || name === 'numeric') {
    const [precision = MAX_PRECISION, scale = 0] = sizes;
    if (precision >= 1 && precision <= MAX_PRECISION && scale <= precision)
      return { kind: 'decimal', precision, scale };
    throw new SqlError(
      `A decimal has 1 to ${MAX_PRECISION} digits, and no more than those after the point.`,
      at,
    );
  }
  const type = typesByName.get(name);
  if (type) return type;
  throw new SqlError(`The type ${quote(name)} is not supported.${suggestion(name, typesByName.keys())}`, at);
}
