import { histogram } from '../../shared/explore/histogram.ts';
import { rangeOf } from '../../shared/explore/periods.ts';
import type { SourceServices } from '../../shared/explore/source.ts';
import { readTrace, spansOfTrace, traceIdOf } from '../../shared/traces/read-trace.ts';
import { searchTraces } from '../../shared/traces/search-traces.ts';
import { spanOf } from '../../shared/traces/span-of.ts';
import { spanSearchOf } from '../../shared/traces/span-search.ts';
import {
  spanHistogramQuerySchema,
  spansQuerySchema,
  spanValuesQuerySchema,
  traceQuerySchema,
  tracesQuerySchema,
} from '../../shared/traces/trace-schemas.ts';
import type { Route } from '../http/router.ts';
import { SignalRoutes } from './explore.ts';

const PATH = '/api/v1/traces';

export function traceRoutes(services: SourceServices): Route[] {
  const routes = new SignalRoutes(services, 'traces');
  return [
    routes.get(PATH, tracesQuerySchema, searchTraces),
    routes.get(`${PATH}/histogram`, spanHistogramQuerySchema, (source, query) =>
      histogram(source, spanSearchOf(query), query),
    ),
    ...routes.fieldRoutes(spanValuesQuerySchema, spanSearchOf),
    routes.get(`${PATH}/{trace_id}`, traceQuerySchema, (source, query, { param }) =>
      readTrace(source, traceIdOf(param('trace_id')), rangeOf(query)),
    ),
    routes.get(`${PATH}/{trace_id}/spans`, spansQuerySchema, async (source, query, { param }) => {
      const spans = await spansOfTrace(source, traceIdOf(param('trace_id')), rangeOf(query));
      return spans.slice(query.offset, query.offset + query.limit).map(spanOf);
    }),
  ];
}
