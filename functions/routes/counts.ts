import * as z from 'zod';
import { countsLimits } from '../../shared/limits.ts';
import { conditionsSchema } from '../../shared/parseable/conditions.ts';
import { countRows } from '../../shared/parseable/counts.ts';
import { parseableRange } from '../../shared/parseable/time-spellings.ts';
import type { QueryService } from '../../shared/query/query-service.ts';
import { timeInputSchema } from '../../shared/query/time-range.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { visibleStream } from '../../shared/streams/visible-streams.ts';
import { readJsonBody } from '../http/json-body.ts';
import type { Route } from '../http/router.ts';
import { callerOf } from './query.ts';

const binsRule = `expected a whole number from 1 to ${countsLimits.maxBins}`;

export const countsBodySchema = z.object({
  stream: z.string(),
  startTime: timeInputSchema,
  endTime: timeInputSchema,
  numBins: z.int(binsRule).min(1, binsRule).max(countsLimits.maxBins, binsRule).nullish(),
  conditions: z
    .strictObject({
      conditions: conditionsSchema.nullish(),
      groupBy: z.array(z.string().min(1)).max(countsLimits.maxConditions).nullish(),
    })
    .nullish(),
});

/** Parseable's histogram of rows over time. */
export function countsRoutes({
  streams,
  queries,
}: {
  streams: StreamRegistry;
  queries: QueryService;
}): Route[] {
  return [
    {
      method: 'POST',
      path: '/api/v1/counts',
      access: 'query',
      async handle(context) {
        const body = await readJsonBody(context.request, countsBodySchema);
        const request = {
          range: parseableRange(body, Date.now()),
          // SQL would take a name in another case.
          stream: (await visibleStream(streams, context.principal, body.stream)).name,
          numBins: body.numBins,
          conditions: body.conditions?.conditions,
          groupBy: body.conditions?.groupBy ?? [],
        };
        const headers = { 'content-type': 'application/json', 'cache-control': 'no-store' };
        return { status: 200, headers, body: await countRows(queries, request, callerOf(context)) };
      },
    },
  ];
}
