/**
 * OTLP/JSON, ready for `JSON.stringify`: 64-bit integers are decimal strings, ids are hex, other bytes are
 * base64, and a field that was not sent is undefined.
 */

export type Int64 = string;
/** A string for what a JSON number cannot carry: `NaN`, `Infinity`, `-Infinity` and `-0`. */
export type Double = number | string;

/** Has one field, or none for an empty value. */
export interface AnyValue {
  readonly stringValue?: string;
  readonly boolValue?: boolean;
  readonly intValue?: Int64;
  readonly doubleValue?: Double;
  readonly bytesValue?: string;
  readonly arrayValue?: { readonly values: readonly AnyValue[] };
  readonly kvlistValue?: { readonly values: readonly KeyValue[] };
}

export interface KeyValue {
  readonly key: string;
  readonly value: AnyValue;
}

type Field = string | number | boolean | AnyValue | KeyValue | Message | readonly Field[];

/** Any other message, by the JSON names of its fields. */
export interface Message {
  readonly [field: string]: Field | undefined;
}

export function doubleOf(value: number): Double {
  if (Object.is(value, -0)) return '-0';
  return Number.isFinite(value) ? value : String(value);
}
