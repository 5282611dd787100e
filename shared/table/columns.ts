/**
 * How a column's values are stored.
 *
 * | Type | Delta | Holds |
 * |---|---|---|
 * | `string`, `bytes`, `bool`, `double` | string, binary, boolean, double | |
 * | `int` | long | |
 * | `json` | string | an array, or a map that is empty or too deep to flatten |
 * | `empty` | boolean | true where the key came with no value, which reads as null |
 * | `timestamp` | timestamp | whole milliseconds, UTC |
 * | `int_list`, `double_list` | array of long, of double | histogram buckets and bounds |
 */
export type ValueType = (typeof valueTypes)[number];
export const valueTypes = [
  'string',
  'int',
  'double',
  'bool',
  'bytes',
  'json',
  'empty',
  'timestamp',
  'int_list',
  'double_list',
] as const;

/** What a key was attached to: the record itself, its resource or its instrumentation scope. */
export type KeyScope = (typeof keyScopes)[number];
export const keyScopes = ['record', 'resource', 'scope'] as const;

/** A key as it was sent. `path` has several parts for a key inside a map: `{"a":{"b":1}}` is `[a, b]`. */
export interface Key {
  readonly scope: KeyScope;
  readonly path: readonly string[];
}

export interface NamedKey extends Key {
  /** The name under which the API reads all of the key's columns. Its first typed column has it too. */
  readonly name: string;
}

export interface TableColumn {
  /** In `[a-z0-9_]`, and never changed. */
  readonly name: string;
  readonly type: ValueType;
  /** Absent on the built-in columns. A key has a column for each type that it came with. */
  readonly key?: NamedKey;
}

/**
 * A Delta partition column that repeats a field as text, or is null where that is not known.
 * The field's own columns stay in the files, so this one serves only to skip files.
 */
export interface CustomPartition {
  /** No column has it. It is the key's name where that was free. */
  readonly name: string;
  /** As the stream's setting spells it. */
  readonly field: string;
  /** The key, or the built-in column, that the field was found to mean. */
  readonly source: NamedKey | string;
}

/** Columns are only ever appended, and a file that lacks one reads it as null. */
export interface TableSchema {
  readonly columns: readonly TableColumn[];
  /** Strings that live in the log and in folder names, not inside files. `p_date` is the first. */
  readonly partitionColumns: readonly string[];
  /** The partition columns after `p_date`, in order. They are not among `columns`. */
  readonly customPartitions?: readonly CustomPartition[];
}

/** A string that is equal exactly when the keys are. */
export function keyId(key: Key): string {
  return key.scope + (key.path.length === 1 ? `:${key.path[0]}` : JSON.stringify(key.path));
}

/** The same for a key or a built-in column's name. */
export function sourceId(source: Key | string): string {
  return typeof source === 'string' ? source : keyId(source);
}
