import { asBuffer } from '../codec/byte-sink.ts';
import { JsonReader, JsonSyntaxError } from '../codec/json-reader.ts';
import { FormatError } from '../errors.ts';
import type { KeyScope } from '../table/columns.ts';
import { type AnyValue, doubleOf, type KeyValue } from './otlp-json.ts';

/** A cell, or a part of one. An integer is a `bigint`, and a double a `number`. */
export type StoredValue =
  null | string | boolean | bigint | number | Uint8Array | readonly StoredValue[] | StoredMap;

export type StoredMap = Map<string, StoredValue>;

/** Reads the JSON that `batch/value-json.ts` describes. */
export function parseStoredJson(text: string): StoredValue {
  return parse(text, readValue);
}

/** The keys in a row's `p_extra`, by what they were attached to. */
export function parseExtraKeys(text: string): Record<KeyScope, StoredMap> {
  const members = parse(text, readMembers);
  const take = (marker: string): StoredMap => {
    const keys = members.get(marker);
    members.delete(marker);
    return keys instanceof Map ? keys : new Map();
  };
  return { resource: take('$resource'), scope: take('$scope'), record: withUsersKeys(members) };
}

export function anyValueOf(value: StoredValue): AnyValue {
  if (value === null) return {};
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: doubleOf(value) };
  if (value instanceof Uint8Array) return { bytesValue: asBuffer(value).toString('base64') };
  if (value instanceof Map) return { kvlistValue: { values: keyValuesOf(value) } };
  return { arrayValue: { values: value.map(anyValueOf) } };
}

export function keyValuesOf(map: StoredMap): KeyValue[] {
  return Array.from(map, ([key, value]) => ({ key, value: anyValueOf(value) }));
}

function parse<T>(text: string, read: (reader: JsonReader) => T): T {
  const reader = new JsonReader(Buffer.from(text));
  try {
    const value = read(reader);
    if (!reader.isAtEnd()) throw reader.error('the end');
    return value;
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError)) throw cause;
    throw new FormatError(`A stored value is not valid JSON: ${cause.message}.`, { cause });
  }
}

function readValue(reader: JsonReader): StoredValue {
  const kind = reader.peek();
  if (kind === 'object') return unmarked(readMembers(reader));
  if (kind === 'array') {
    const items: StoredValue[] = [];
    while (reader.nextItem(items.length === 0)) items.push(readValue(reader));
    return items;
  }
  if (kind === 'string') {
    reader.string();
    return reader.stringValue();
  }
  const literal = reader.literal();
  if (kind === 'number') return /^-?\d+$/.test(literal) ? BigInt(literal) : Number(literal);
  return kind === 'null' ? null : literal === 'true';
}

/** With the keys as they are stored, so that markers can still be told from users' keys. */
function readMembers(reader: JsonReader): StoredMap {
  if (reader.peek() !== 'object') throw reader.error('an object');
  const members: StoredMap = new Map();
  while (reader.nextMember(members.size === 0)) members.set(reader.stringValue(), readValue(reader));
  return members;
}

function unmarked(members: StoredMap): StoredValue {
  const bytes = members.get('$bytes');
  if (typeof bytes === 'string') return Buffer.from(bytes, 'base64');
  const double = members.get('$double');
  return typeof double === 'string' ? Number(double) : withUsersKeys(members);
}

/** Undoes `keyJson`. */
function withUsersKeys(members: StoredMap): StoredMap {
  const original = (key: string): string => key.replace(/^\$(?=\$+(bytes|double|resource|scope)$)/, '');
  return new Map(Array.from(members, ([key, value]) => [original(key), value]));
}
