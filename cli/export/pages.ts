import {
  type ExportFormat,
  type Listing,
  listingSchema,
  type PageRequest,
  pageHeaders,
} from '../../shared/export/export-api.ts';
import { exportLimits } from '../../shared/limits.ts';
import { CommandError } from '../command-error.ts';
import type { RetryingClient } from '../import/retrying-client.ts';

export interface Selection {
  readonly stream: string;
  readonly format?: ExportFormat;
  readonly startTime?: string;
  readonly endTime?: string;
}

export interface ExportedPage {
  /** Gzipped, or empty. */
  readonly body: Buffer;
  readonly rows: number;
  /** The day that has been reached, and the share of the current listing that is done. */
  readonly date: string;
  readonly fraction: number;
}

/** Every row that the stream had when this began, once, a day after another. */
export async function* pagesOf(
  client: Pick<RetryingClient, 'json' | 'request'>,
  selection: Selection,
  now: () => number = Date.now,
): AsyncGenerator<ExportedPage> {
  const path = `/api/v1/logstream/${encodeURIComponent(selection.stream)}/export`;
  const list = (fields: Record<string, string | undefined>): Promise<Listing> => {
    const given = Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined);
    return client.json(`${path}?${new URLSearchParams(given)}`, listingSchema);
  };
  let listing = await list({ start_time: selection.startTime, end_time: selection.endTime });
  const { stream_id, start_time, end_time, signal } = listing;
  const format = selection.format ?? (signal === 'json' ? 'json' : 'otlp');

  /** Returns the day at which the next listing starts. */
  async function* pagesOfListing({
    files,
    next_date,
  }: Listing): AsyncGenerator<ExportedPage, string | undefined> {
    const listedAt = now();
    const total = rowsIn(files);
    let [index, offset, finishedRows] = [0, 0, 0];
    for (let file = files[0]; file; file = files[index]) {
      const { date } = file;
      // Replaced files are kept only so long, so an old listing is used just to finish the day under way.
      const isOld = now() - listedAt > exportLimits.maxListingAgeMs;
      if (isOld && offset === 0 && index > 0 && files[index - 1]?.date !== date) return date;
      const next = files
        .slice(index, index + exportLimits.maxPageFiles)
        .filter((it) => !isOld || it.date === date);
      const json: PageRequest = {
        stream_id,
        format,
        start_time,
        end_time,
        files: next.map((it) => it.path),
        offset,
      };
      const { headers, body } = await client.request('POST', path, { json });
      const finished = countIn(headers, pageHeaders.files);
      index += finished;
      finishedRows += rowsIn(next.slice(0, finished));
      offset = countIn(headers, pageHeaders.offset);
      yield {
        body,
        rows: countIn(headers, pageHeaders.rows),
        date,
        fraction: (finishedRows + offset) / total,
      };
    }
    return next_date;
  }

  for (
    let from_date = yield* pagesOfListing(listing);
    from_date;
    from_date = yield* pagesOfListing(listing)
  ) {
    listing = await list({ start_time, end_time, from_date });
    if (listing.stream_id !== stream_id) throw new CommandError('The stream was deleted and made again.');
  }
}

function rowsIn(files: Listing['files']): number {
  return files.reduce((sum, { rows }) => sum + rows, 0);
}

function countIn(headers: Headers, name: string): number {
  const text = headers.get(name) ?? '';
  if (/^\d+$/.test(text)) return Number(text);
  throw new CommandError(`A page came without the header ${name}. A proxy may have dropped it.`);
}
