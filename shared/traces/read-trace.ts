import { quote, RequestError } from '../errors.ts';
import { attributeText, plainValue, recordReader, type StoredRecord } from '../explore/records.ts';
import { bounded } from '../explore/row-times.ts';
import type { Source, Statement } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { summarizeTraces } from './summarize-traces.ts';
import type { Trace } from './trace-schemas.ts';

/** An id as it is stored. Jaeger and Zipkin leave out leading zeros, and some tools write one as a UUID. */
export function traceIdOf(text: string): string {
  const digits = text.trim().replaceAll('-', '').toLowerCase();
  if (/^[0-9a-f]{1,32}$/.test(digits)) return digits.padStart(32, '0');
  throw new RequestError(
    400,
    'invalid_trace_id',
    `${quote(text)} is not a trace id, which is 32 hex digits.`,
  );
}

/** A range that comes with an id says where to look. It is widened, so that it does not cut the trace. */
function rangeAround(source: Source, hint: TimeRange | undefined): TimeRange | undefined {
  return (hint?.start ?? hint?.end) === undefined ? undefined : source.times.withReach(bounded(hint));
}

function unknownTrace(id: string): RequestError {
  return new RequestError(404, 'unknown_trace', `No span of the trace ${id} was found.`);
}

export async function readTrace(source: Source, id: string, hint: TimeRange | undefined): Promise<Trace> {
  const [trace] = await summarizeTraces(source, [id], rangeAround(source, hint));
  if (!trace) throw unknownTrace(id);
  const [root] = await readRecords(
    source,
    (parameter) => `trace_id = ${parameter(id)} AND span_id = ${parameter(trace.rootSpanId)}`,
    { start: trace.start, end: trace.end + 1n },
  );
  const attributes = root?.attributes.record.map(({ key, value }) => [key, attributeText(plainValue(value))]);
  return { ...trace.summary, attributes: Object.fromEntries(attributes ?? []) };
}

export async function spansOfTrace(
  source: Source,
  id: string,
  hint: TimeRange | undefined,
): Promise<StoredRecord[]> {
  const spans = await readSpans(source, [id], rangeAround(source, hint));
  if (spans.length === 0) throw unknownTrace(id);
  return spans;
}

/** Every span of these traces, by start. Of one that was stored twice, the longer copy counts. */
export function readSpans(
  source: Source,
  ids: readonly string[],
  range: TimeRange | undefined,
): Promise<StoredRecord[]> {
  return readRecords(source, (parameter) => `trace_id IN (${parameter(ids)})`, range);
}

async function readRecords(
  source: Source,
  where: Statement,
  range: TimeRange | undefined,
): Promise<StoredRecord[]> {
  const reader = recordReader(source);
  const rows = await source.read(
    (parameter) => `SELECT ${reader.select} FROM ${source.from} WHERE ${where(parameter)}`,
    range,
    exploreLimits.maxSpans,
  );
  // Sorted here, since an engine would move every column of every row to do it.
  const spans = reader.read({ rows }).map((record) => ({
    record,
    id: `${record.row.trace_id}${record.row.span_id}`,
    start: record.fields.integer('p_time_ns') ?? 0n,
    duration: record.fields.integer('duration_ns') ?? 0n,
  }));
  spans.sort(
    (a, b) => Number(a.start - b.start) || Number(b.duration - a.duration) || (a.id < b.id ? -1 : 1),
  );
  const seen = new Set<string>();
  return spans.filter(({ id }) => seen.size < seen.add(id).size).map(({ record }) => record);
}
