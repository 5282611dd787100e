import { RequestError } from '../../shared/errors.ts';
import { responseLimits, streamedQueryLimits } from '../../shared/limits.ts';
import { type AnswerPart, openStreamedQuery, type StreamedQuery } from '../../shared/live/streamed-query.ts';
import { resultTooLarge } from '../../shared/query/query-engine.ts';
import { resolveRange } from '../../shared/query/time-range.ts';
import { readJsonBody } from '../http/json-body.ts';
import type { Delivery } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { errorMessage, eventStreamResponse, eventText } from '../live/event-stream.ts';
import type { ApiServices } from './api-routes.ts';
import { queryBodySchema } from './query.ts';

export const streamedQuerySchema = queryBodySchema.omit({ format: true });

export function streamedQueryRoute(services: ApiServices): Route {
  return {
    method: 'POST',
    path: '/api/v1/query/stream',
    access: 'query',
    async handle(context) {
      const { request, principal } = context;
      const body = await readJsonBody(request, streamedQuerySchema);
      const asked = {
        sql: body.sql,
        params: body.params,
        range: resolveRange(body.start_time ?? undefined, body.end_time ?? undefined, Date.now()),
        limit: body.limit ?? undefined,
        engine: body.engine ?? undefined,
        cursor: request.headers['last-event-id'],
      };
      const query = await openStreamedQuery(services, asked, principal);
      return eventStreamResponse(async function* (delivery) {
        const { signal } = delivery;
        try {
          if (!asked.cursor) yield eventText({ type: 'columns', payload: { columns: query.columns } });
          yield* answerEvents(query, context, delivery);
        } catch (error) {
          // Without `done`, a client knows to go on from its last id.
          if (!signal.aborted) yield eventText(errorMessage(error, services.monitor));
        }
        if (signal.reason instanceof RequestError)
          yield eventText(errorMessage(signal.reason, services.monitor));
      });
    },
  };
}

async function* answerEvents(
  query: StreamedQuery,
  { reauthorize }: RouteContext,
  { signal, isBuffered }: Delivery,
): AsyncGenerator<string> {
  const endAt = Date.now() + responseLimits.maxGatherMs;
  let bytes = 0;
  for await (const part of query.parts(signal)) {
    await reauthorize();
    const text = partText(part);
    const size = Buffer.byteLength(text);
    if (isBuffered && size > streamedQueryLimits.maxGatheredEventBytes) throw resultTooLarge();
    yield text;
    bytes += size;
    const isFull = bytes >= responseLimits.maxGatheredBytes || Date.now() >= endAt;
    if (signal.aborted || (isBuffered && isFull)) return;
  }
}

function partText({ rows, totalRows, filesRead, filesTotal, cursor, truncated }: AnswerPart): string {
  const progress = { total_rows: totalRows, files_read: filesRead, files_total: filesTotal };
  // The last rows travel with the end, so that no client can get them and then ask for them again.
  return cursor
    ? eventText({ type: 'rows', payload: { rows, ...progress } }, cursor)
    : eventText({ type: 'done', payload: { rows, ...progress, truncated } });
}
