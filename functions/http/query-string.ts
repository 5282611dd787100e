import * as z from 'zod';
import { quote, RequestError } from '../../shared/errors.ts';
import { checkInput } from './json-body.ts';

/**
 * A query string or a form, checked against `schema`. Text becomes a number or a boolean where the schema wants one,
 * an array takes a parameter that repeats, and an empty value counts as absent.
 * Use `z.strictObject` to catch a misspelt filter, which would otherwise widen the answer unseen.
 */
export function readQueryString<Schema extends z.ZodObject>(
  search: URLSearchParams,
  schema: Schema,
): z.output<Schema> {
  const fields = new Map<string, z.core.$ZodType>(Object.entries(schema.shape));
  const entries = [...new Set(search.keys())].flatMap((name): [string, unknown][] => {
    const texts = search.getAll(name).filter((text) => text !== '');
    const [first] = texts;
    if (first === undefined) return [];
    const field = fields.get(name);
    const type = field && inputTypeOf(field);
    if (type instanceof z.ZodArray)
      return [[name, texts.map((text) => convert(text, inputTypeOf(type.element)))]];
    if (type && texts.some((text) => text !== first))
      throw new RequestError(400, 'invalid_request', `${quote(name)} takes one value, not ${texts.length}.`);
    return [[name, convert(first, type)]];
  });
  return checkInput(Object.fromEntries(entries), schema, 'parameter') as z.output<Schema>;
}

function inputTypeOf(schema: z.core.$ZodType): z.core.$ZodType {
  if (schema instanceof z.ZodPipe) return inputTypeOf(schema.in);
  const { def } = schema._zod;
  return 'innerType' in def && def.innerType instanceof z.ZodType ? inputTypeOf(def.innerType) : schema;
}

/** Text that is not of the type stays text, for the schema to refuse. */
function convert(text: string, type: z.core.$ZodType | undefined): unknown {
  if (type instanceof z.ZodNumber && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text))
    return Number(text);
  if (type instanceof z.ZodBoolean && /^(true|false|1|0)$/i.test(text)) return /^(true|1)$/i.test(text);
  return text;
}
