import { nsOfMs } from '../../shared/explore/durations.ts';
import { rangeOf } from '../../shared/explore/periods.ts';
import type { StoredRecord } from '../../shared/explore/records.ts';
import { bounded } from '../../shared/explore/row-times.ts';
import type { Source, SourceServices } from '../../shared/explore/source.ts';
import { rowsToOtlp } from '../../shared/export/rows-to-otlp.ts';
import {
  dependenciesQuerySchema,
  namesQuerySchema,
  operationsQuerySchema,
  searchQuerySchema,
  traceQuerySchema,
  v3SearchQuerySchema,
  v3TraceQuerySchema,
} from '../../shared/jaeger/jaeger-schemas.ts';
import { jaegerTraces } from '../../shared/jaeger/jaeger-trace.ts';
import { operationsOf, serviceNames } from '../../shared/jaeger/names.ts';
import { searchOfV1, searchOfV3, searchSpans, searchSummaries } from '../../shared/jaeger/search.ts';
import { listDependencies } from '../../shared/services/dependencies.ts';
import { DAY_NS } from '../../shared/time-units.ts';
import { readSpans, spansOfTrace, traceIdOf } from '../../shared/traces/read-trace.ts';
import type { Route } from '../http/router.ts';
import { SignalRoutes } from './explore.ts';

const PATH = '/jaeger/api';

/** Jaeger's query API, in the form that its UI began with and in version 3. Both have clients. */
export function jaegerRoutes(services: SourceServices): Route[] {
  const routes = new SignalRoutes(services, 'traces');
  return [...firstRoutes(routes), ...v3Routes(routes)];
}

function firstRoutes(routes: SignalRoutes): Route[] {
  return [
    routes.get(`${PATH}/services`, namesQuerySchema, async (source) => listOf(await serviceNames(source))),
    routes.get(`${PATH}/services/{service}/operations`, namesQuerySchema, async (source, _, { param }) =>
      listOf([...new Set((await operationsOf(source, param('service'))).map(({ name }) => name))]),
    ),
    routes.get(`${PATH}/operations`, operationsQuerySchema, async (source, query) =>
      listOf(await operationsOf(source, query.service, query.spanKind ?? query.span_kind)),
    ),
    routes.get(`${PATH}/traces`, searchQuerySchema, async (source, query) => {
      const asked = query.traceID?.map(traceIdOf);
      const { ids, spans } = asked
        ? { ids: asked, spans: await readSpans(source, asked, undefined) }
        : await searchSpans(source, searchOfV1(query));
      const traces = jaegerTraces(ids, spans);
      const missing = (asked ?? []).filter((id) => !traces.some(({ traceID }) => traceID === id));
      const errors = missing.map((traceID) => ({
        code: 404,
        msg: 'No span of the trace was found.',
        traceID,
      }));
      return listOf(traces, errors);
    }),
    routes.get(`${PATH}/traces/{trace_id}`, traceQuerySchema, async (source, { start, end }, { param }) => {
      const id = traceIdOf(param('trace_id'));
      return listOf(jaegerTraces([id], await spansOfTrace(source, id, { start, end })));
    }),
    routes.get(`${PATH}/dependencies`, dependenciesQuerySchema, async (source, query) => {
      const { endTs: end = nsOfMs(Date.now()), lookback = DAY_NS, service } = query;
      const calls = await listDependencies(source, bounded({ start: end - lookback, end }));
      return listOf(
        calls
          .filter(({ source, target }) => !service || source === service || target === service)
          .map((call) => ({ parent: call.source, child: call.target, callCount: call.request_count })),
      );
    }),
  ];
}

function v3Routes(routes: SignalRoutes): Route[] {
  return [
    routes.get(`${PATH}/v3/services`, namesQuerySchema, async (source) => ({
      services: await serviceNames(source),
    })),
    routes.get(`${PATH}/v3/operations`, operationsQuerySchema, async (source, query) => ({
      operations: await operationsOf(source, query.service, query.spanKind ?? query.span_kind),
    })),
    routes.get(`${PATH}/v3/traces`, v3SearchQuerySchema, async (source, query) =>
      otlpOf(source, (await searchSpans(source, searchOfV3(query))).spans),
    ),
    routes.get(`${PATH}/v3/trace-summaries`, v3SearchQuerySchema, async (source, query) => ({
      summaries: await searchSummaries(source, searchOfV3(query)),
    })),
    routes.get(`${PATH}/v3/traces/{trace_id}`, v3TraceQuerySchema, async (source, query, { param }) => {
      const { start_time = query.startTime, end_time = query.endTime } = query;
      const hint = rangeOf({ start_time, end_time });
      return otlpOf(source, await spansOfTrace(source, traceIdOf(param('trace_id')), hint));
    }),
  ];
}

function listOf(data: readonly unknown[], errors: readonly object[] = []): object {
  return { data, total: data.length, limit: 0, offset: 0, errors: errors.length > 0 ? errors : null };
}

function otlpOf({ schema }: Source, spans: readonly StoredRecord[]): object {
  const rows = spans.map(({ row }) => row);
  return { result: rowsToOtlp('traces', schema, rows) };
}
