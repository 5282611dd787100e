import { RequestError } from '../errors.ts';
import type { StoredRecord } from '../explore/records.ts';
import { bounded } from '../explore/row-times.ts';
import { equalTo } from '../explore/search-condition.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import { resolveRange } from '../query/time-range.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { type FoundTrace, findTraces, rangeHolding } from '../traces/find-traces.ts';
import { readSpans } from '../traces/read-trace.ts';
import { summarizeFound } from '../traces/search-traces.ts';
import { hasAttribute } from '../traces/span-search.ts';
import type { JaegerSummary, SearchQuery, V3SearchQuery } from './jaeger-schemas.ts';
import { columnsOfTags } from './jaeger-trace.ts';
import { inService, unknownService } from './names.ts';

/** One span must pass all of it, the durations too. Both ends of the range count. */
export interface JaegerSearch extends TimeRange {
  readonly service?: string;
  readonly operation?: string;
  readonly tags: readonly (readonly [key: string, value: string])[];
  readonly minDuration?: bigint;
  readonly maxDuration?: bigint;
  readonly limit?: number;
}

const DEFAULT_LIMIT = 100;

export function searchOfV1(query: SearchQuery): JaegerSearch {
  const pairs = query.tag.map(
    (tag) => [tag.slice(0, tag.indexOf(':')), tag.slice(tag.indexOf(':') + 1)] as const,
  );
  return { ...query, tags: [...pairs, ...Object.entries(query.tags ?? {})] };
}

export function searchOfV3(query: V3SearchQuery): JaegerSearch {
  const start = query['query.startTimeMin'] ?? query['query.start_time_min'];
  const end = query['query.startTimeMax'] ?? query['query.start_time_max'];
  return {
    ...resolveRange(start, end, Date.now()),
    service: query['query.serviceName'] ?? query['query.service_name'],
    operation: query['query.operationName'] ?? query['query.operation_name'] ?? query['query.span_name'],
    tags: Object.entries(query['query.attributes'] ?? {}),
    minDuration: query['query.durationMin'] ?? query['query.duration_min'],
    maxDuration: query['query.durationMax'] ?? query['query.duration_max'],
    limit: query['query.searchDepth'] ?? query['query.search_depth'] ?? query['query.num_traces'],
  };
}

/** The spans of the newest traces that match, and those traces' ids in order. */
export async function searchSpans(
  source: Source,
  search: JaegerSearch,
): Promise<{ ids: string[]; spans: StoredRecord[] }> {
  const found = await find(source, search);
  const ids = found.map(({ id }) => id);
  return { ids, spans: ids.length > 0 ? await readSpans(source, ids, rangeHolding(source, found)) : [] };
}

export async function searchSummaries(source: Source, search: JaegerSearch): Promise<JaegerSummary[]> {
  const found = await find(source, search);
  if (found.length === 0) return [];
  const [traces, orphans] = await Promise.all([summarizeFound(source, found), countOrphans(source, found)]);
  return traces.map(({ summary, start, end }) => ({
    traceId: summary.trace_id,
    rootServiceName: summary.service_name ?? unknownService,
    rootOperationName: summary.operation_name,
    minStartTimeUnixNano: String(start),
    maxEndTimeUnixNano: String(end),
    spanCount: summary.span_count,
    errorSpanCount: summary.error_count,
    orphanSpanCount: orphans.get(summary.trace_id) ?? 0,
    services: summary.services.map(({ name, span_count, error_count }) => ({
      name: name ?? unknownService,
      spanCount: span_count,
      errorSpanCount: error_count,
    })),
  }));
}

function find(source: Source, search: JaegerSearch): Promise<FoundTrace[]> {
  const { start, end, tags, minDuration, maxDuration } = search;
  if (minDuration && maxDuration && minDuration > maxDuration)
    throw new RequestError(400, 'invalid_request', 'The least duration is longer than the greatest.');
  if (tags.length > exploreLimits.maxSearchTerms)
    throw new RequestError(
      400,
      'search_too_large',
      `A search may have at most ${exploreLimits.maxSearchTerms} tags.`,
    );
  const parts = [
    inService(search.service),
    equalTo('operation', search.operation),
    ...tags.map(([key, value]) => hasTag(key, value)),
    ...lasting('>=', minDuration),
    ...lasting('<=', maxDuration),
  ];
  return findTraces(source, {
    search: { kind: 'and', parts },
    range: bounded({ start, end: end ? end + 1n : undefined }),
    sort: 'newest',
    limit: search.limit || DEFAULT_LIMIT,
  });
}

/** To Jaeger, zero is no bound. */
function lasting(operator: '>=' | '<=', ns: bigint | undefined): Search[] {
  const value = { kind: 'text', text: String(ns), isQuoted: true } as const;
  return ns ? [{ kind: 'comparison', key: 'duration_ns', operator, value }] : [];
}

/** An attribute, or one of the tags that stand for a span's own fields. */
function hasTag(key: string, value: string): Search {
  const attribute = hasAttribute(key, value);
  if (key === 'error' && /^(true|false)$/.test(value)) {
    const failed: Search = { kind: 'or', parts: [equalTo('status', 'error'), hasAttribute(key, 'true')] };
    return value === 'true' ? failed : { kind: 'not', part: failed };
  }
  const column = columnsOfTags.get(key);
  const stored = column === 'status_code' ? value.toLowerCase() : value;
  return column ? { kind: 'or', parts: [equalTo(column, stored), attribute] } : attribute;
}

/** For each trace, the spans whose parent is not stored. */
async function countOrphans(source: Source, found: readonly FoundTrace[]): Promise<Map<string, number>> {
  const rows = await source.read(
    (parameter) => `
      WITH own AS (
        SELECT trace_id, span_id, parent_span_id FROM ${source.from}
        WHERE trace_id IN (${parameter(found.map(({ id }) => id))}))
      SELECT child.trace_id, count(DISTINCT child.span_id) FROM own AS child
      LEFT JOIN own AS parent ON parent.trace_id = child.trace_id AND parent.span_id = child.parent_span_id
      WHERE child.parent_span_id IS NOT NULL AND parent.span_id IS NULL GROUP BY 1`,
    rangeHolding(source, found),
  );
  return new Map(rows.map(([id, count]) => [String(id), Number(count)]));
}
