import * as z from 'zod';
import { quote, RequestError } from '../../shared/errors.ts';
import { encodeRecords } from '../../shared/parseable/records.ts';
import { parseableRange } from '../../shared/parseable/time-spellings.ts';
import type { Caller, QueryService } from '../../shared/query/query-service.ts';
import { timeInputSchema } from '../../shared/query/time-range.ts';
import { checkBody } from '../http/json-body.ts';
import type { HttpResponse } from '../http/messages.ts';

const flag = z.boolean().nullish();

/** Not strict: Parseable ignores other keys, and its clients send some. */
export const parseableBodySchema = z.object({
  query: z.string().regex(/\S/, 'expected a SELECT, not empty text'),
  startTime: timeInputSchema.nullish(),
  endTime: timeInputSchema.nullish(),
  sendNull: flag,
  send_null: flag,
  fields: flag,
  streaming: flag,
});

export function isParseableQuery(body: unknown): boolean {
  return typeof body === 'object' && body !== null && 'query' in body && !('sql' in body);
}

export async function answerParseableQuery(
  service: QueryService,
  json: unknown,
  search: URLSearchParams,
  caller: Caller,
): Promise<HttpResponse> {
  const body = checkBody(json, parseableBodySchema);
  const isSet = (name: 'sendNull' | 'send_null' | 'fields' | 'streaming'): boolean =>
    isTrue(name, search.get(name)) || body[name] === true;
  const options = {
    sendNull: isSet('sendNull') || isSet('send_null'),
    fields: isSet('fields'),
    streaming: isSet('streaming'),
  };
  const answer = await service.runWhole({ sql: body.query, range: parseableRange(body, Date.now()) }, caller);
  const headers = {
    'content-type': options.streaming ? 'application/x-ndjson' : 'application/json',
    'cache-control': 'no-store',
    'p-time-elapsed': `${answer.executionTimeMs}ms`,
  };
  return { status: 200, headers, body: encodeRecords(answer, options) };
}

/** A flag in a URL or a header. */
export function isTrue(name: string, value: string | null | undefined): boolean {
  const word = value?.trim().toLowerCase() || 'false';
  if (word === 'true' || word === 'false') return word === 'true';
  throw new RequestError(400, 'invalid_request', `${name} must be true or false, not ${quote(word)}.`);
}
