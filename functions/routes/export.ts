import type { ScratchOptions } from '../../shared/duckdb/file-source.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import {
  type ImportStatus,
  type Listing,
  pageHeaders,
  pageRequestSchema,
} from '../../shared/export/export-api.ts';
import { rfc3339 } from '../../shared/export/json-lines.ts';
import { listFiles } from '../../shared/export/list-files.ts';
import { PageReader } from '../../shared/export/page-reader.ts';
import { identityOf } from '../../shared/ingest/batch-identity.ts';
import { ingestLimits } from '../../shared/limits.ts';
import { resolveRange } from '../../shared/query/time-range.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import type { Stream } from '../../shared/streams/stream.ts';
import { checkStreamName } from '../../shared/streams/stream-names.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { visibleStream } from '../../shared/streams/visible-streams.ts';
import type { Tables } from '../../shared/table/tables.ts';
import { DAY_MS } from '../../shared/time-units.ts';
import { readJsonBody } from '../http/json-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { STREAM_PATH } from './upkeep-settings.ts';

export interface TransferServices {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  /** Where a data file is kept while it is exported, when the store is not a folder. */
  readonly scratch?: ScratchOptions;
}

/** What `lakelet export` reads, and what `lakelet import` asks before it sends. */
export function transferRoutes({ store, streams, tables, scratch }: TransferServices): Route[] {
  const pages = new PageReader(store, scratch);

  async function list(context: RouteContext): Promise<HttpResponse> {
    const stream = await visibleStream(streams, context.principal, context.param('stream'));
    const given = (name: string): string | undefined => context.request.query.get(name) ?? undefined;
    const range = resolveRange(given('start_time'), given('end_time'), Date.now());
    const bound = (ns?: bigint): string | undefined => (ns === undefined ? ns : rfc3339(ns < 0n ? 0n : ns));
    return jsonResponse({
      stream_id: stream.id,
      signal: stream.signal,
      start_time: bound(range?.start),
      end_time: bound(range?.end),
      ...listFiles(await tables.of(stream).refresh(), range, given('from_date') ?? ''),
    } satisfies Listing);
  }

  async function page(context: RouteContext): Promise<HttpResponse> {
    const stream = await visibleStream(streams, context.principal, context.param('stream'));
    const { stream_id, start_time, end_time, ...asked } = await readJsonBody(
      context.request,
      pageRequestSchema,
    );
    if (stream_id !== stream.id) {
      const message = `The stream ${quote(stream.name)} was deleted and made again after it was listed.`;
      throw new RequestError(410, 'stream_replaced', message);
    }
    const table = tables.of(stream);
    const source = { kind: stream.signal, folder: table.folder, snapshot: await table.refresh() };
    const range = resolveRange(start_time, end_time, Date.now());
    const { body, rows, files, offset } = await pages.read(
      { ...source, ...asked, range },
      context.request.signal,
    );
    const headers = {
      'content-type': 'application/gzip',
      [pageHeaders.rows]: String(rows),
      [pageHeaders.files]: String(files),
      [pageHeaders.offset]: String(offset),
    };
    return { status: 200, headers, body };
  }

  async function importStatus({ param, principal, request }: RouteContext): Promise<HttpResponse> {
    const name = param('stream');
    if (!principal.mayUse(name))
      throw new RequestError(403, 'forbidden', `This key may not write to ${quote(name)}.`);
    checkStreamName(name);
    const stream = await streams.current(name);
    if (!stream) return jsonResponse({});
    const key = request.query.get('key');
    return jsonResponse({
      stream: {
        id: stream.id,
        signal: stream.isUndecided ? undefined : stream.signal,
        time_partition: stream.settings.timePartition,
        time_partition_limit_days: stream.settings.timePartitionLimitDays,
      },
      first_sent_at: key ? await firstSentAt(stream, key) : undefined,
    } satisfies ImportStatus);
  }

  /** An importer's `Idempotency-Time` is a midnight, so that one which lost it has few to try. */
  async function firstSentAt(stream: Stream, key: string): Promise<string | undefined> {
    const now = Date.now();
    // From tomorrow's, since the importer's clock may be ahead.
    const candidates = Array.from({ length: ingestLimits.maxIdempotencyAgeMs / DAY_MS + 1 }, (_, back) =>
      identityOf(
        stream,
        now,
        { key, firstSentAt: (Math.floor(now / DAY_MS) + 1 - back) * DAY_MS },
        undefined,
      ),
    );
    const table = tables.of(stream);
    await table.refresh();
    const [found] = await table.committedAmong(candidates);
    return found && new Date(found.acceptedAt).toISOString();
  }

  return [
    { method: 'GET', path: `${STREAM_PATH}/export`, access: 'query', handle: list },
    { method: 'POST', path: `${STREAM_PATH}/export`, access: 'query', handle: page },
    { method: 'GET', path: `${STREAM_PATH}/import`, access: 'ingest', handle: importStatus },
  ];
}
