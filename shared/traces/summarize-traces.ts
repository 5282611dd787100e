import { msOfNs } from '../explore/durations.ts';
import { later } from '../explore/row-times.ts';
import { asText } from '../explore/search-condition.ts';
import type { Source, Statement } from '../explore/source.ts';
import { fieldsOf } from '../explore/table-fields.ts';
import { timestampValue, type Value } from '../query/values.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { spanEndSql } from './find-traces.ts';
import { modelKeys } from './span-search.ts';
import type { TraceSummary } from './trace-schemas.ts';

/** One service's spans in one trace. */
interface Share {
  readonly service: string | null;
  readonly spans: number;
  readonly errors: number;
  readonly start: bigint;
  readonly end: bigint;
  /** Its best claim to be the root: text that sorts by having no parent, then by start. */
  readonly lead: string;
  /** The same for its earliest span with a model. */
  readonly model: string | null;
}

export interface SummarizedTrace {
  readonly summary: TraceSummary;
  readonly rootSpanId: string;
  readonly start: bigint;
  readonly end: bigint;
}

/** A span's place in its trace, as text of a fixed width. The least of such texts is the same on any engine. */
const placeSql = "lpad(CAST(started AS varchar), 19, '0') || span_id";
const [TIME_LENGTH, PLACE_LENGTH] = [19, 35];

/** In the order of `ids`, without those that have no span in the range. A span that was stored twice counts once. */
export async function summarizeTraces(
  source: Source,
  ids: readonly string[],
  range: TimeRange | undefined,
): Promise<SummarizedTrace[]> {
  const models = modelKeys.flatMap((key) => fieldsOf(source).find(key) ?? []).map(({ sql }) => asText(sql));
  const statement: Statement = (parameter) => `
    WITH once AS (
      SELECT trace_id, span_id, min(service_name) AS service, min(operation_name) AS operation,
        min(p_time_ns) AS started, max(${spanEndSql}) AS ended, bool_or(status_code = 'error') AS failed,
        bool_or(parent_span_id IS NULL) AS is_root, min(coalesce(${[...models, asText('NULL'), 'NULL'].join(', ')})) AS model
      FROM ${source.from} WHERE trace_id IN (${parameter(ids)}) GROUP BY 1, 2)
    SELECT trace_id, service, count(*), count_if(failed), min(started), max(ended),
      min(if(is_root, '0', '1') || ${placeSql} || coalesce(operation, '')), min(${placeSql} || model)
    FROM once GROUP BY 1, 2 ORDER BY 5, 2`;
  const shares = new Map<string, Share[]>(ids.map((id) => [id, []]));
  for (const [id, ...row] of await source.read(statement, range)) shares.get(String(id))?.push(shareOf(row));
  return [...shares].flatMap(([id, [first, ...others]]) => (first ? summarize(id, [first, ...others]) : []));
}

function shareOf([service, spans, errors, start, end, lead, model]: readonly Value[]): Share {
  return {
    service: service as string | null,
    spans: Number(spans),
    errors: Number(errors),
    start: BigInt(String(start)),
    end: BigInt(String(end)),
    lead: String(lead),
    model: model as string | null,
  };
}

function summarize(id: string, shares: readonly [Share, ...Share[]]): SummarizedTrace {
  const root = shares.reduce((best, share) => (share.lead < best.lead ? share : best));
  const { start } = shares[0];
  const end = shares.map((share) => share.end).reduce(later);
  const errors = shares.reduce((sum, share) => sum + share.errors, 0);
  const [model] = shares.flatMap((share) => share.model ?? []).sort();
  const summary: TraceSummary = {
    trace_id: id,
    service_name: root.service,
    operation_name: root.lead.slice(1 + PLACE_LENGTH),
    has_root: root.lead.startsWith('0'),
    model_id: model?.slice(PLACE_LENGTH) ?? null,
    start_time: timestampValue(start),
    end_time: timestampValue(end),
    duration_ms: msOfNs(end - start),
    status: errors > 0 ? 'error' : 'ok',
    span_count: shares.reduce((sum, share) => sum + share.spans, 0),
    error_count: errors,
    services: shares.map((share) => ({
      name: share.service,
      span_count: share.spans,
      error_count: share.errors,
    })),
  };
  return { summary, rootSpanId: root.lead.slice(1 + TIME_LENGTH, 1 + PLACE_LENGTH), start, end };
}
