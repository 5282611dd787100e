import { searchOf, whereOf } from '../explore/filters.ts';
import { type AskedRange, periodAnswer, periodOf, secondsIn, Timeline } from '../explore/periods.ts';
import { equalTo } from '../explore/search-condition.ts';
import type { Rows, Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { Value } from '../query/values.ts';
import type {
  OperationList,
  ServiceList,
  ServiceSeries,
  ServiceSeriesQuery,
  Traffic,
} from './service-schemas.ts';
import { trafficOf, trafficSql } from './traffic.ts';

/** Work that came into a service, or began in it. */
const isRequestSql = "coalesce(span_kind IN ('server', 'consumer') OR parent_span_id IS NULL, false)";

/** What follows the name and `isRequestSql` in a service's rows. */
interface ServiceRows {
  readonly name: string | null;
  readonly all: Rows;
  readonly requests: Rows;
}

export async function listServices(source: Source, asked: AskedRange): Promise<ServiceList> {
  const period = periodOf(source, asked);
  const rows = await source.read(
    () => `SELECT service_name, ${isRequestSql}, ${trafficSql} FROM ${source.from} GROUP BY 1, 2 ORDER BY 1`,
    period,
    exploreLimits.maxListed,
  );
  const services = byService(rows).map(({ name, all, requests: [traffic = []] }) => ({
    name,
    span_count: all.reduce((sum, [count]) => sum + Number(count), 0),
    ...trafficOf(traffic, secondsIn(period)),
  }));
  return { ...periodAnswer(period), services: services.sort((a, b) => b.request_count - a.request_count) };
}

export async function listOperations(
  source: Source,
  service: string,
  asked: AskedRange,
): Promise<OperationList> {
  const period = periodOf(source, asked);
  const rows = await source.read(
    (parameter) => `
      SELECT coalesce(operation_name, ''), coalesce(span_kind, 'unspecified'), ${trafficSql} FROM ${source.from}
      WHERE service_name = ${parameter(service)} GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT ${exploreLimits.maxListed}`,
    period,
  );
  const operations = rows.map(([name, kind, ...traffic]) => ({
    name: String(name),
    span_kind: String(kind),
    ...trafficOf(traffic, secondsIn(period)),
  }));
  return { ...periodAnswer(period), operations };
}

/** With an operation, each of its spans counts as a request, as in `listOperations`. */
export async function serviceSeries(source: Source, query: ServiceSeriesQuery): Promise<ServiceSeries> {
  const { service, operation } = query;
  const timeline = new Timeline(periodOf(source, query), query.step);
  const where = whereOf(source, searchOf({}, equalTo('service', service), equalTo('operation', operation)));
  const isRequest = operation === undefined ? isRequestSql : 'operation_name IS NOT NULL';
  const rows = await source.read(
    (parameter) => `
      SELECT service_name, ${isRequest}, ${timeline.stepSql}, ${trafficSql} FROM ${source.from}
      WHERE ${where(parameter)} GROUP BY 1, 2, 3 ORDER BY 1`,
    timeline.period,
    exploreLimits.maxChartValues,
  );
  const series = byService(rows).map(({ name, requests }) => {
    const steps = new Map(
      requests.map(([step, ...traffic]) => {
        const at = timeline.indexOf(step);
        return [at, trafficOf(traffic, timeline.secondsAt(at))];
      }),
    );
    const line = <Gap>(figure: keyof Traffic, gap: Gap): (number | Gap)[] =>
      timeline.line((at) => steps.get(at)?.[figure] ?? gap);
    return {
      name,
      request_count: line('request_count', 0),
      error_count: line('error_count', 0),
      request_rate: line('request_rate', 0),
      error_ratio: line('error_ratio', null),
      avg_ms: line('avg_ms', null),
      p50_ms: line('p50_ms', null),
      p95_ms: line('p95_ms', null),
      p99_ms: line('p99_ms', null),
    };
  });
  return { ...timeline.answer(), series };
}

/** A service that only calls others would show no traffic, so all its spans count then. */
function byService(rows: Rows): ServiceRows[] {
  const services = new Map<string | null, { all: Value[][]; requests: Value[][] }>();
  for (const [name, isRequest, ...rest] of rows) {
    const own = services.get(name as string | null) ?? { all: [], requests: [] };
    services.set(name as string | null, own);
    own.all.push(rest);
    if (isRequest) own.requests.push(rest);
  }
  return Array.from(services, ([name, { all, requests }]) => ({
    name,
    all,
    requests: requests.length > 0 ? requests : all,
  }));
}
