import * as z from 'zod';
import { quote } from '../errors.ts';
import type { CompileRequest, ParameterValue } from '../sql/compiled-query.ts';

type Scalar = Exclude<ParameterValue, readonly unknown[]>;

/** Thrown and caught in this file. */
class ParamsError extends Error {}

/** Each gives undefined for a value that is not of its type. The names are SQL's and ClickHouse's. */
const conversions: readonly (readonly [RegExp, (text: string) => Scalar | undefined])[] = [
  [/^(string|varchar|text|date|timestamp|datetime(64)?)$/, (text) => text],
  [
    /^(u?int(8|16|32|64)?|integer|bigint|long)$/,
    (text) => (/^-?\d{1,20}$/.test(text) ? BigInt(text) : undefined),
  ],
  [
    /^(double|real|number|float(32|64)?)$/,
    (text) => (text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined),
  ],
  [/^bool(ean)?$/, (text) => (/^(true|false|1|0)$/i.test(text) ? /^(true|1)$/i.test(text) : undefined)],
];

const describedParam = z.strictObject({
  name: z.string().nullish(),
  value: z.unknown().refine((value) => value !== undefined),
  type: z.string().nullish(),
});

/** A request's `params`: a list of values, an object of values by name, or a list of `{name?, value, type?}`. */
export const paramsSchema = z.unknown().transform((input, context): CompileRequest['params'] => {
  try {
    return readParams(input);
  } catch (error) {
    if (!(error instanceof ParamsError)) throw error;
    context.addIssue(error.message);
    return z.NEVER;
  }
});

function readParams(input: unknown): CompileRequest['params'] {
  if (input === null) return undefined;
  if (typeof input !== 'object')
    throw new ParamsError('expected a list of values, or an object of them by name');
  if (!Array.isArray(input)) {
    return new Map(Object.entries(input).map(([name, value]) => [name, readValue(value, quote(name))]));
  }
  const items = input.map((item, index) => readItem(item, `item ${index + 1}`));
  if (items.every(({ name }) => !name)) return items.map(({ value }) => value);
  const byName = new Map<string, ParameterValue>();
  for (const { name, value } of items) {
    if (!name) throw new ParamsError('either every item has a name, or none has');
    if (byName.has(name)) throw new ParamsError(`two items are named ${quote(name)}`);
    byName.set(name, value);
  }
  return byName;
}

function readItem(item: unknown, label: string): { name?: string | null; value: ParameterValue } {
  if (!isObject(item)) return { value: readValue(item, label) };
  const { data } = describedParam.safeParse(item);
  if (!data)
    throw new ParamsError(`${label} is an object, so it needs "value", and may have "name" and "type"`);
  return { name: data.name, value: readValue(data.value, label, data.type) };
}

function readValue(value: unknown, label: string, type?: string | null): ParameterValue {
  if (!Array.isArray(value)) return readScalar(value, label, type);
  return value.map((item) => readValue(item, label, type));
}

function readScalar(value: unknown, label: string, type?: string | null): Scalar {
  if (isObject(value)) {
    throw new ParamsError(`${label} must be text, a number, true, false, null or a list of those`);
  }
  const scalar = type && value !== null ? convert(String(value), label, type) : (value as Scalar);
  if (typeof scalar === 'bigint' && BigInt.asIntN(64, scalar) !== scalar) {
    throw new ParamsError(`${label} does not fit in a 64-bit integer`);
  }
  if (typeof scalar === 'number' && !Number.isFinite(scalar)) {
    throw new ParamsError(`${label} does not fit in a double`);
  }
  return scalar;
}

function convert(text: string, label: string, type: string): Scalar {
  const conversion = conversions.find(([names]) => names.test(type.toLowerCase()))?.[1];
  if (!conversion) {
    throw new ParamsError(
      `${label} has the unknown type ${quote(type)}. Use string, bigint, double, boolean or timestamp`,
    );
  }
  const scalar = conversion(text);
  if (scalar === undefined) throw new ParamsError(`${label} is ${quote(text)}, which is not of type ${type}`);
  return scalar;
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
