import { nsOfMs } from '../explore/durations.ts';
import { whereOf } from '../explore/filters.ts';
import { bounded } from '../explore/row-times.ts';
import { equalTo } from '../explore/search-condition.ts';
import { parseSearch, type Search } from '../explore/search-syntax.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { DAY_NS } from '../time-units.ts';
import type { JaegerOperation } from './jaeger-schemas.ts';

/** Jaeger has no span without a service. This is OpenTelemetry's name for one that is not known. */
export const unknownService = 'unknown_service';

export function inService(name: string | undefined): Search {
  const named = equalTo('service', name);
  return name === unknownService ? { kind: 'or', parts: [named, parseSearch('-service:*')] } : named;
}

/** The API gives these lists no range. Whole days, back from the newest span, so that old data still shows. */
function recently(source: Source): TimeRange {
  const newest = source.times.extent(bounded({ end: nsOfMs(Date.now()) }))?.end ?? 0n;
  return { start: newest - (newest % DAY_NS) - nsOfMs(exploreLimits.jaegerNamesMs) };
}

export async function serviceNames(source: Source): Promise<string[]> {
  const rows = await source.read(
    () => `SELECT coalesce(service_name, '${unknownService}') FROM ${source.from} GROUP BY 1 ORDER BY 1`,
    recently(source),
  );
  return rows.map(([name]) => String(name));
}

/** The busiest, by name. A service that puts ids in its spans' names has no end of them. */
export async function operationsOf(
  source: Source,
  service: string,
  kind?: string,
): Promise<JaegerOperation[]> {
  const where = whereOf(source, { kind: 'and', parts: [inService(service), equalTo('kind', kind)] });
  const rows = await source.read(
    (parameter) => `
      SELECT name, kind FROM (
        SELECT coalesce(operation_name, '') AS name, coalesce(span_kind, 'unspecified') AS kind FROM ${source.from}
        WHERE ${where(parameter)} GROUP BY 1, 2 ORDER BY count(*) DESC, 1, 2 LIMIT ${exploreLimits.maxListed}) AS busiest
      ORDER BY 1, 2`,
    recently(source),
  );
  return rows.map(([name, spanKind]) => ({ name: String(name), spanKind: String(spanKind) }));
}
