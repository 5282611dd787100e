import { RequestError } from '../errors.ts';
import { decodeCursor, encodeCursor } from '../explore/cursor.ts';
import { rangeOf } from '../explore/periods.ts';
import { bounded } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { type FoundTrace, findTraces, rangeHolding } from './find-traces.ts';
import { spanSearchOf } from './span-search.ts';
import { type SummarizedTrace, summarizeTraces } from './summarize-traces.ts';
import type { TracePage, TracesQuery } from './trace-schemas.ts';

export async function searchTraces(source: Source, query: TracesQuery): Promise<TracePage> {
  const { limit, offset, min_duration = 0n, max_duration = min_duration } = query;
  if (min_duration > max_duration)
    throw new RequestError(400, 'invalid_request', '"min_duration" is longer than "max_duration".');
  const kind = `traces-${query.sort}`;
  const cursor = query.cursor === undefined ? undefined : decodeCursor(kind, query.cursor, /^[0-9a-f]{32}$/);
  const range = cursor?.range ?? bounded(rangeOf(query));
  const after = cursor && { key: cursor.key, id: cursor.tie };
  const end = (cursor ? 0 : offset) + limit;
  const found = await findTraces(source, {
    ...query,
    search: spanSearchOf(query),
    range,
    after,
    limit: end + 1,
  });
  const page = found.slice(end - limit, end);
  const last = found.length > end ? page.at(-1) : undefined;
  return {
    traces: (await summarizeFound(source, page)).map(({ summary }) => summary),
    next_cursor: last ? encodeCursor(kind, { range, key: last.key, tie: last.id }) : null,
  };
}

export async function summarizeFound(
  source: Source,
  found: readonly FoundTrace[],
): Promise<SummarizedTrace[]> {
  const ids = found.map(({ id }) => id);
  return ids.length > 0 ? summarizeTraces(source, ids, rangeHolding(source, found)) : [];
}
