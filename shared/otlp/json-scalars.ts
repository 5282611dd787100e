import { isJsonNumber } from '../codec/json-reader.ts';
import type { ProtoWriter } from '../codec/proto-writer.ts';
import { quote } from '../errors.ts';
import type { Enumeration, Field, Scalar } from './json-messages.ts';
import { BadRecord } from './rejections.ts';

const STRING_VALUE_FIELD = 1;
/** Longer than any 64-bit integer, however it is written, and short enough to convert quickly. */
const MAX_INTEGER_DIGITS = 40;

const signed = (bits: bigint): readonly [bigint, bigint] => [-(2n ** (bits - 1n)), 2n ** (bits - 1n)];
const unsigned = (bits: bigint): readonly [bigint, bigint] => [0n, 2n ** bits];
const ranges = {
  uint32: unsigned(32n),
  fixed32: unsigned(32n),
  sint32: signed(32n),
  int64: signed(64n),
  sfixed64: signed(64n),
  uint64: unsigned(64n),
  fixed64: unsigned(64n),
} as const;

/** Writes a field from the text of a JSON string or literal. Quoted and bare mean the same. */
export function writeScalar(
  writer: ProtoWriter,
  field: Field,
  type: Scalar | Enumeration,
  text: string,
): void {
  const { number } = field;
  if (typeof type === 'object') writer.varintField(number, enumNumber(field, type, text));
  else if (type === 'string') writer.textField(number, text);
  else if (type === 'id') writer.bytesField(number, idBytes(text));
  else if (type === 'bytes') writer.bytesField(number, fromBase64(text) ?? refuse(field, text, 'base64'));
  else if (type === 'double') writer.doubleField(number, doubleOf(field, text));
  else if (type !== 'bool') writeInteger(writer, field, type, text);
  else if (text === 'true' || text === 'false') writer.varintField(number, Number(text === 'true'));
  else refuse(field, text, 'true or false');
}

function writeInteger(writer: ProtoWriter, field: Field, type: keyof typeof ranges, text: string): void {
  const { number } = field;
  const value = integerOf(text);
  const [least, limit] = ranges[type];
  if (value === undefined || value < least || value >= limit) {
    // Only an attribute's value is an `int64`. Past 64 bits it is most likely an id, whose digits matter.
    if (type === 'int64' && isJsonNumber(text)) writer.textField(STRING_VALUE_FIELD, text);
    else refuse(field, text, `a whole number from ${least} to ${limit - 1n}`);
  } else if (type === 'fixed64' || type === 'sfixed64') writer.fixed64Field(number, value);
  else if (type === 'fixed32') writer.fixed32Field(number, Number(value));
  else if (type === 'sint32') writer.varintField(number, (value << 1n) ^ (value >> 31n));
  else writer.varintField(number, value);
}

/** Exact, in any of JSON's notations. Undefined for a fraction, or for what is no number. */
function integerOf(text: string): bigint | undefined {
  if (text.length > MAX_INTEGER_DIGITS) return undefined;
  const [, whole, fraction = '', exponent = '0'] =
    /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,2}))?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = Number(exponent) - fraction.length;
  if (shift === 0) return digits;
  const scale = 10n ** BigInt(Math.abs(shift));
  if (shift > 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : undefined;
}

function doubleOf(field: Field, text: string): number {
  if (isJsonNumber(text)) return Number(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^nan$/i.test(text) ? Number.NaN : refuse(field, text, 'a number');
}

function enumNumber(field: Field, { names, prefix }: Enumeration, text: string): number {
  if (/^-?\d{1,10}$/.test(text) && Number(text) === (Number(text) | 0)) return Number(text);
  const name = text.toLowerCase();
  const index = names.indexOf(name.startsWith(prefix) ? name.slice(prefix.length) : name);
  return index >= 0 ? index : refuse(field, text, 'one of its numbers or names');
}

/** Hex is valid base64 too, so length decides. Any other text becomes an id of a length that none has. */
function idBytes(text: string): Uint8Array {
  const isBase64Length = [11, 12, 22, 24].includes(text.length);
  const isHex = /^[\da-f]*$/i.test(text) && text.length % 2 === 0;
  if (isHex) return Buffer.from(text, 'hex');
  return (isBase64Length && fromBase64(text)) || Uint8Array.of(0xff);
}

function fromBase64(text: string): Uint8Array | undefined {
  return /^[\w+/-]*={0,2}$/.test(text) ? Buffer.from(text, 'base64') : undefined;
}

function refuse(field: Field, text: string, expected: string): never {
  throw new BadRecord(`${field.name} must be ${expected}, not ${quote(text)}`);
}
