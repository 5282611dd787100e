import { quote, RequestError } from '../errors.ts';
import { queryLimits, streamedQueryLimits } from '../limits.ts';
import { pruneFiles } from '../query/prune-files.ts';
import { type EngineName, resultTooLarge } from '../query/query-engine.ts';
import type { Caller, QueryAnswer, QueryService, RangedQuery } from '../query/query-service.ts';
import type { Value } from '../query/values.ts';
import { compileQuery } from '../sql/compile-query.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { streamSnapshot } from '../streams/stream-snapshot.ts';
import { visibleNames } from '../streams/visible-streams.ts';
import type { Snapshot } from '../table/snapshot.ts';
import type { Tables } from '../table/tables.ts';
import { notStreamable, type SliceableQuery, sliceableQuery } from './sliceable-query.ts';
import { type Stretch, TimeSlices } from './time-slices.ts';

export interface StreamedQueryServices {
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly queries: Pick<QueryService, 'read'>;
}

export interface StreamedQueryRequest extends RangedQuery {
  readonly limit?: number;
  readonly engine?: EngineName;
  /** Of the last part that an earlier answer to the same request gave. */
  readonly cursor?: string;
}

/** The rows of one stretch of time, which may be none. */
export interface AnswerPart {
  readonly rows: readonly (readonly Value[])[];
  /** How far the answer has got, with this part. */
  readonly totalRows: number;
  readonly filesRead: number;
  readonly filesTotal: number;
  /** Absent on the last part. */
  readonly cursor?: string;
  readonly truncated: boolean;
}

export interface StreamedQuery {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** Reads a slice only when its first part is asked for. There is always a part. */
  parts(signal: AbortSignal): AsyncIterable<AnswerPart>;
}

/** Checks a query, and works out its slices. Each is read as any query is, and sees the table as it then is. */
export async function openStreamedQuery(
  { streams, tables, queries }: StreamedQueryServices,
  request: StreamedQueryRequest,
  principal: Caller['principal'],
  pageRows: number = streamedQueryLimits.pageRows,
): Promise<StreamedQuery> {
  const { params, range, engine, limit = queryLimits.defaultRows } = request;
  const snapshots = new Map<string, Snapshot>();
  const compiled = await compileQuery(
    { ...request, maxRows: limit, now: Date.now() },
    {
      streamNames: () => visibleNames(streams, principal),
      async schemaOf(name) {
        const stream = principal.mayUse(name) ? await streams.current(name) : undefined;
        if (stream) snapshots.set(name, await streamSnapshot(tables, stream));
        return snapshots.get(name)?.schema;
      },
    },
  );
  const [scan] = compiled.scans;
  const snapshot = scan && snapshots.get(scan.stream);
  if (!snapshot) throw notStreamable('it reads no stream');
  const query = sliceableQuery(request, snapshot.schema);
  const slices = new TimeSlices(pruneFiles(snapshot, scan.filters), snapshot.schema, query);
  const start = request.cursor ? parseCursor(request.cursor) : { left: slices.stretchOf(range), sent: 0 };
  return {
    columns: compiled.columns.map(({ name, type }) => ({ name, type })),
    parts(signal) {
      const read: Slicing['read'] = (slice, maxRows) =>
        queries.read(
          { sql: query.sql, params, range: slices.rangeOf(slice), maxRows, engine },
          { principal, signal },
        );
      return readParts({ query, slices, limit, pageRows, read }, start);
    },
  };
}

interface Slicing {
  readonly query: SliceableQuery;
  readonly slices: TimeSlices;
  readonly limit: number;
  readonly pageRows: number;
  read(slice: Stretch, maxRows: number): Promise<QueryAnswer>;
}

interface Progress {
  readonly left: Stretch;
  readonly sent: number;
}

async function* readParts(slicing: Slicing, { left, sent }: Progress): AsyncGenerator<AnswerPart> {
  const { query, slices, limit } = slicing;
  const ownLimit = query.limit ?? Number.POSITIVE_INFINITY;
  for (;;) {
    const wanted = Math.max(0, Math.min(limit, ownLimit) - sent);
    const { rows, to, hasMore } = await readSlice(slicing, slices.next(left), wanted);
    const isLast = hasMore || to >= left.to || sent + rows.length >= ownLimit;
    for (const piece of piecesOf(rows, slices)) {
      sent += piece.rows.length;
      left = { from: piece.to ?? to, to: left.to };
      const isEnd = isLast && piece.to === undefined;
      yield {
        rows: piece.rows.map((row) => row.slice(0, -1)),
        totalRows: sent,
        filesRead: left.from < left.to ? slices.filesBefore(left.from) : slices.fileCount,
        filesTotal: slices.fileCount,
        cursor: isEnd ? undefined : `1_${left.from}_${left.to}_${sent}`,
        truncated: isEnd && hasMore && sent < ownLimit,
      };
    }
    if (isLast) return;
  }
}

type Rows = QueryAnswer['rows'];

/** Every row of the slice's start, up to the place `to`. Or else the `wanted` rows, and `hasMore`. */
async function readSlice(
  { slices, pageRows, read }: Slicing,
  slice: Stretch,
  wanted: number,
): Promise<{ rows: Rows; to: bigint; hasMore: boolean }> {
  const { rows, truncated } = await read(slice, Math.min(wanted, pageRows));
  if (!truncated) return { rows, to: slice.to, hasMore: false };
  if (rows.length === wanted) return { rows, to: slice.from, hasMore: true };
  const lastRow = rows.at(-1);
  if (!lastRow) throw resultTooLarge();
  // The page may have ended inside its last bucket.
  const last = slices.bucketOf(timeOf(lastRow));
  const whole = rows.filter((row) => slices.bucketOf(timeOf(row)).from < last.from);
  if (whole.length > 0) return { rows: whole, to: last.from, hasMore: false };
  const start = last.to < slice.to ? { from: slice.from, to: last.to } : slice;
  const bucket = await read(start, wanted);
  if (bucket.truncated && bucket.rows.length < wanted) throw resultTooLarge();
  return { rows: bucket.rows, to: start.to, hasMore: bucket.truncated };
}

/** Divides rows between buckets, where an answer can be resumed. Each piece but the last tells where it ends. */
function* piecesOf(rows: Rows, slices: TimeSlices): Generator<{ rows: Rows; to?: bigint }> {
  let [first, bytes] = [0, 0];
  let previous: bigint | undefined;
  for (const [index, row] of rows.entries()) {
    const { from } = slices.bucketOf(timeOf(row));
    if (bytes >= streamedQueryLimits.eventBytes && from !== previous) {
      yield { rows: rows.slice(first, index), to: from };
      [first, bytes] = [index, 0];
    }
    previous = from;
    bytes += JSON.stringify(row).length;
  }
  yield { rows: rows.slice(first) };
}

/** The last column holds nanoseconds, or a timestamp. */
function timeOf(row: readonly Value[]): bigint {
  const text = String(row.at(-1));
  return text.endsWith('Z') ? BigInt(Date.parse(text)) * 1_000_000n : BigInt(text);
}

function parseCursor(text: string): Progress {
  const [, from, to, sent] = /^1_(-?\d{1,19})_(-?\d{1,19})_(\d{1,7})$/.exec(text) ?? [];
  if (from && to && BigInt(from) < BigInt(to))
    return { left: { from: BigInt(from), to: BigInt(to) }, sent: Number(sent) };
  throw new RequestError(
    400,
    'invalid_cursor',
    `${quote(text)} is not the id of an event of a streamed query.`,
  );
}
