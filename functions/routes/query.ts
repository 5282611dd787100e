import * as z from 'zod';
import { queryLimits } from '../../shared/limits.ts';
import { encodeAnswer } from '../../shared/query/encode-answer.ts';
import { encodeExplanation } from '../../shared/query/encode-explanation.ts';
import { answerFormats } from '../../shared/query/pending-queries.ts';
import { engineNames } from '../../shared/query/query-engine.ts';
import type {
  Caller,
  QueryAnswer,
  QueryRequest,
  QueryService,
  RunningQuery,
} from '../../shared/query/query-service.ts';
import { paramsSchema } from '../../shared/query/request-params.ts';
import { timeInputSchema } from '../../shared/query/time-range.ts';
import { checkBody, readJsonBody } from '../http/json-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { answerParseableQuery, isParseableQuery } from './parseable-query.ts';

const PATH = '/api/v1/query';

const limitRule = `expected a whole number from 0 to ${queryLimits.maxRows}`;

/** Generated clients send null for a field that is not set. */
export const queryBodySchema = z.strictObject({
  sql: z.string().regex(/\S/, 'expected a SELECT, not empty text'),
  params: paramsSchema.optional(),
  start_time: timeInputSchema.nullish(),
  end_time: timeInputSchema.nullish(),
  limit: z.int(limitRule).min(0, limitRule).max(queryLimits.maxRows, limitRule).nullish(),
  format: z.enum(answerFormats).nullish(),
  engine: z.enum(engineNames).nullish(),
});

export function queryRoutes(service: QueryService): Route[] {
  return [
    {
      method: 'POST',
      path: PATH,
      access: 'query',
      async handle(context) {
        const json = await readJsonBody(context.request, z.unknown());
        if (isParseableQuery(json))
          return answerParseableQuery(service, json, context.request.query, callerOf(context));
        return respond(await service.run(requestOf(checkBody(json, queryBodySchema)), callerOf(context)));
      },
    },
    {
      method: 'POST',
      path: `${PATH}/explain`,
      access: 'query',
      async handle(context) {
        const request = requestOf(await readJsonBody(context.request, queryBodySchema));
        return jsonResponse(encodeExplanation(await service.explain(request, callerOf(context))));
      },
    },
    {
      method: 'GET',
      path: `${PATH}/{id}`,
      access: 'query',
      handle: async (context) => respond(await service.poll(context.param('id'), callerOf(context))),
    },
    {
      method: 'DELETE',
      path: `${PATH}/{id}`,
      access: 'query',
      async handle({ param, principal }) {
        await service.cancel(param('id'), principal);
        return jsonResponse({ id: param('id'), status: 'cancelled' });
      },
    },
  ];
}

function requestOf(body: z.infer<typeof queryBodySchema>): QueryRequest {
  return {
    sql: body.sql,
    params: body.params,
    startTime: body.start_time ?? undefined,
    endTime: body.end_time ?? undefined,
    limit: body.limit ?? undefined,
    format: body.format ?? undefined,
    engine: body.engine ?? undefined,
  };
}

/** `Prefer: wait=SECONDS` (RFC 7240) asks for an id sooner, so that a client can cancel sooner. */
export function callerOf({ request, principal }: RouteContext): Caller {
  const seconds = /(?:^|[,\s])wait\s*=\s*"?(\d+)/i.exec(request.headers.prefer ?? '')?.[1];
  return { principal, signal: request.signal, waitMs: seconds ? Number(seconds) * 1000 : undefined };
}

function respond(outcome: QueryAnswer | RunningQuery): HttpResponse {
  const headers: Record<string, string> = { 'cache-control': 'no-store' };
  if (outcome.status === 'running') {
    const { id, status, engine } = outcome;
    const response = jsonResponse({ id, status, engine }, 202);
    return { ...response, headers: { ...response.headers, ...headers, location: `${PATH}/${id}` } };
  }
  const { mediaType, body, counters } = encodeAnswer(outcome);
  for (const [name, value] of Object.entries(counters)) {
    headers[`x-lakelet-${name.replaceAll('_', '-')}`] = String(value);
  }
  return { status: 200, headers: { ...headers, 'content-type': mediaType }, body };
}
