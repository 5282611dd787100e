import { closest, distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { messageOf, quote, RequestError } from '../../shared/errors.ts';
import { queryLimits } from '../../shared/limits.ts';
import { decodeUnicode } from '../../shared/query/decode-unicode.ts';
import { parseExactJson } from '../../shared/query/exact-json.ts';
import type { HttpRequest } from './messages.ts';

const MAX_PROBLEMS_SHOWN = 5;

type Noun = 'field' | 'parameter';

/**
 * An API request's body, checked against `schema`. Integers past 2^53 arrive as `bigint`, and an empty body as `{}`.
 * The content type is ignored, since `curl -d` calls everything a form. Use `z.strictObject` to catch misspelt fields.
 */
export async function readJsonBody<T>(request: HttpRequest, schema: z.ZodType<T>): Promise<T> {
  const encoding = request.headers['content-encoding'];
  return checkBody(parse(await request.readBody(queryLimits.maxRequestBytes), encoding), schema);
}

/** For a route that must see the body to choose its schema. */
export function checkBody<T>(body: unknown, schema: z.ZodType<T>): T {
  return checkInput(body, schema, 'field');
}

/** Throws a 400 that says what is wrong with each of the input's parts, which it calls by `noun`. */
export function checkInput<T>(input: unknown, schema: z.ZodType<T>, noun: Noun): T {
  const parsed = schema.safeParse(input, { reportInput: true });
  if (parsed.success) return parsed.data;
  const fields = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  const problems = parsed.error.issues.flatMap((issue) => describe(issue, fields, noun));
  throw new RequestError(400, 'invalid_request', problems.slice(0, MAX_PROBLEMS_SHOWN).join(' '));
}

function parse(bytes: Uint8Array, encoding: string | undefined): unknown {
  const text = decodeUnicode(bytes);
  if (text === undefined) {
    throw encoding && encoding !== 'identity'
      ? new RequestError(415, 'unsupported_encoding', 'This route takes a body that is not compressed.')
      : new RequestError(400, 'invalid_json', 'The body is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  }
  if (text.trim() === '') return {};
  try {
    // Plainly first, so that a syntax error points into the caller's own text.
    JSON.parse(text);
    return parseExactJson(text, BigInt);
  } catch (cause) {
    const reason = messageOf(cause).toWellFormed();
    throw new RequestError(400, 'invalid_json', `The body is not valid JSON: ${reason}.`, { cause });
  }
}

function describe(issue: z.core.$ZodIssue, fields: readonly string[], noun: Noun): string[] {
  const [only] = issue.path;
  const path = issue.path.length === 1 && typeof only === 'string' ? only : z.core.toDotPath(issue.path);
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) =>
      path
        ? `${quote(path)} has no field ${quote(key)}.`
        : `There is no ${noun} ${quote(key)}.${hint(key, fields, noun)}`,
    );
  }
  const subject = path ? quote(path) : 'The body';
  if (issue.code !== 'custom' && issue.input === undefined) return [`${subject} is missing.`];
  return [`${subject}: ${issue.message.replace(/^Invalid (input|option): /, '').replace(/\.$/, '')}.`];
}

function hint(key: string, fields: readonly string[], noun: Noun): string {
  if (fields.length === 0) return '';
  const typed = key.slice(0, 80).toLowerCase();
  const nearest = closest(typed, fields);
  return distance(typed, nearest) <= 2
    ? ` Did you mean ${quote(nearest)}?`
    : ` The ${noun}s are ${fields.join(', ')}.`;
}
