import { FormatError } from '../errors.ts';
import type { builtInColumns, Signal } from '../table/built-in-columns.ts';
import { type Double, doubleOf, type Int64, type KeyValue } from './otlp-json.ts';
import { keyValuesOf, parseStoredJson, type StoredValue } from './stored-value.ts';

/** A table's row, by column name. A column that its file lacks may be missing. */
export type StoredRow = Readonly<Record<string, StoredValue | undefined>>;

/** A row whose fields are the built-in columns of a signal. */
export type RowFields<S extends Signal> = Fields<keyof (typeof builtInColumns)[S] & string>;

/**
 * Reads a row, or an object in one of its JSON columns, as the fields of an OTLP message.
 * A null is undefined. A value of another type is a `FormatError`, so a reader that rounds is found out.
 */
export class Fields<Name extends string = string> {
  constructor(private readonly row: StoredRow) {}

  text(name: Name): string | undefined {
    return this.read(name, 'text', isText);
  }

  boolean(name: Name): boolean | undefined {
    return this.read(name, 'a boolean', (value) => typeof value === 'boolean');
  }

  integer(name: Name): bigint | undefined {
    return this.read(name, 'an integer', isInteger);
  }

  int64(name: Name): Int64 | undefined {
    return this.integer(name)?.toString();
  }

  int32(name: Name): number | undefined {
    const value = this.integer(name);
    return value === undefined ? undefined : Number(value);
  }

  double(name: Name): Double | undefined {
    const value = this.read(name, 'a double', isDouble);
    return value === undefined ? undefined : doubleOf(value);
  }

  /** The value of a point or an exemplar, which is one or the other. */
  number(name: Name): { asInt: Int64 | undefined } | { asDouble: Double | undefined } {
    return isInteger(this.row[name]) ? { asInt: this.int64(name) } : { asDouble: this.double(name) };
  }

  /** An enum is stored by its name, or as its digits if it had none. */
  enumeration(name: Name, names: readonly string[]): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return names.includes(text) ? names.indexOf(text) : Number(text);
  }

  texts(name: Name): readonly string[] | undefined {
    return this.read(name, 'a list of texts', listOf(isText));
  }

  int64s(name: Name): Int64[] | undefined {
    return this.read(name, 'a list of integers', listOf(isInteger))?.map(String);
  }

  doubles(name: Name): Double[] | undefined {
    return this.read(name, 'a list of doubles', listOf(isDouble))?.map(doubleOf);
  }

  attributes(name: Name): KeyValue[] | undefined {
    const map = this.parsed(name).read(name, 'a map', isMap);
    return map && keyValuesOf(map);
  }

  /** The objects of a JSON array, such as a span's events. */
  objects(name: Name): Fields[] | undefined {
    const objects = this.parsed(name).read(name, 'a list of objects', listOf(isMap));
    return objects?.map((object) => new Fields(Object.fromEntries(object)));
  }

  /** A row has JSON as text. Inside it, everything is parsed already. */
  private parsed(name: Name): Fields<Name> {
    const value = this.row[name];
    return isText(value) ? new Fields({ [name]: parseStoredJson(value) }) : this;
  }

  private read<T>(name: Name, expected: string, isExpected: (value: unknown) => value is T): T | undefined {
    const value = this.row[name];
    if (value === null || value === undefined) return undefined;
    if (isExpected(value)) return value;
    throw new FormatError(`The stored value of ${name} is not ${expected}.`);
  }
}

const isText = (value: unknown): value is string => typeof value === 'string';
const isInteger = (value: unknown): value is bigint => typeof value === 'bigint';
const isDouble = (value: unknown): value is number => typeof value === 'number';
const isMap = (value: unknown): value is Map<string, StoredValue> => value instanceof Map;

function listOf<T>(isItem: (value: unknown) => value is T): (value: unknown) => value is readonly T[] {
  return (value): value is readonly T[] => Array.isArray(value) && value.every(isItem);
}
