import { ingestLimits } from '../../shared/limits.ts';
import { DAY_MS } from '../../shared/time-units.ts';
import { type Chunk, chunksOf, hashesAt, Trail } from './chunks.ts';
import type { ImportOptions } from './options.ts';
import type { ProgressRecord, ProgressRecords } from './progress-records.ts';
import type { Remarks, Source } from './source.ts';
import type { Target } from './target.ts';
import { counted } from './terminal.ts';

/** One file on its way into one stream. */
export interface Job {
  readonly path: string | undefined;
  readonly source: Source;
  /** What decides the rows besides the items themselves. */
  readonly seed: string;
  readonly remarks: Remarks;
  readonly records: ProgressRecords;
  readonly target: Target;
  readonly inDoubt: ImportOptions['inDoubt'];
}

export interface StartingPoint {
  readonly record: ProgressRecord;
  /** Names the record of a pipe. */
  readonly id: string;
  /** Why it is here, when the user may not expect that. */
  readonly reason?: string;
}

/** A day short of what the server takes, so that a request begun in time also arrives in time. */
const MAX_AGE_MS = ingestLimits.maxIdempotencyAgeMs - DAY_MS;
const againHint = 'To import all of it as new rows, give --again with a label of your choice.';

/** A midnight, which is what lets the server find it again for an importer that lost its record. */
export function today(): number {
  return Math.floor(Date.now() / DAY_MS) * DAY_MS;
}

export function isTooOld(firstSentAt: number): boolean {
  return Date.now() - firstSentAt > MAX_AGE_MS;
}

/** Where a file's import goes on, by the progress records and the server. Undefined for a file with no item. */
export async function startingPoint(job: Job): Promise<StartingPoint | undefined> {
  const { path, source, seed, remarks, target } = job;
  const first = await firstChunk(job, 0);
  if (!first?.items[0]) return undefined;
  const trail = new Trail(seed);
  trail.add(first.items[0]);
  const head = trail.mark().hash;
  const { stream, first_sent_at } = await target.status(first.key);
  const fresh: ProgressRecord = {
    formatVersion: 1,
    path,
    head,
    streamId: stream?.id,
    endpoint: target.endpoint,
    firstSentAt: today(),
  };
  const start = (fields: Partial<ProgressRecord>, reason?: string): StartingPoint => ({
    record: { ...fresh, ...fields },
    id: first.key,
    reason,
  });

  const related = (await job.records.related(path, head)).filter((record) => reachOf(record) > 0);
  const alike = related.filter((record) => record.head === head);
  const hashes = await hashesAt(source, seed, alike.map(reachOf));
  const matching = alike
    .filter((record) => hashes.get(reachOf(record)) === (record.pending ?? record.done)?.hash)
    .sort((a, b) => reachOf(b) - reachOf(a) || Number(!b.pending) - Number(!a.pending));
  // A record with no stream was saved just before the request that would create it.
  const isHere = ({ streamId }: ProgressRecord): boolean =>
    stream !== undefined && (streamId ?? stream.id) === stream.id;
  const own = matching.find(isHere);
  const differing = related.filter((record) => isHere(record) && !matching.includes(record));
  // Under another name, only the same first request shows that it is the same file.
  const changed = differing.find(
    (record) => (path && record.path === path) || (first_sent_at && !own && record.head === head),
  );
  if (changed && reachOf(changed) >= (own ? reachOf(own) : 0)) {
    const problem = `Its first ${counted(reachOf(changed), 'record')} went to this stream before, from ${changed.path ?? 'a pipe'}, and since then they or the options that read them have changed.`;
    throw remarks.refusal(undefined, `${problem} ${againHint}`);
  }
  if (own?.streamId) {
    const reason =
      own.path === path ? undefined : `It starts with what was imported from ${own.path ?? 'a pipe'}.`;
    return start(await withoutStaleDoubt(job, own), reason);
  }
  if (first_sent_at && !own) {
    const firstSentAt = Date.parse(first_sent_at);
    const known = `The stream got the start of this file on ${first_sent_at.slice(0, 10)}, but ${job.records.folder} has no record of how much more.`;
    if (isTooOld(firstSentAt)) throw remarks.refusal(undefined, `${known} ${againHint}`);
    return start(
      { firstSentAt },
      `${known} All is sent again, and the server drops what it has, provided that the file has not changed or grown.`,
    );
  }
  if (own) return start(await withoutStaleDoubt(job, own));
  const [elsewhere] = matching;
  if (!elsewhere) return start({});
  // If the stream was replaced during that import, this one has its later requests, under the same time.
  const firstSentAt = isTooOld(elsewhere.firstSentAt) ? today() : elsewhere.firstSentAt;
  const reason = `It went before to another stream of this name, at ${elsewhere.endpoint} or since deleted. This one gets all of it.`;
  return start({ firstSentAt }, elsewhere.streamId && reason);
}

/** The server can no longer tell a repeat of a request that old, so only the user can say. */
async function withoutStaleDoubt(job: Job, record: ProgressRecord): Promise<Partial<ProgressRecord>> {
  const { done, pending, firstSentAt } = record;
  if (!pending || !isTooOld(firstSentAt)) return { done, pending, firstSentAt };
  if (job.inDoubt) return { done: job.inDoubt === 'skip' ? pending : done };
  const { items = [] } = (await firstChunk(job, done?.count ?? 0, pending.count)) ?? {};
  const lines = job.remarks.place(items[0]?.line ?? 1, items.at(-1)?.line);
  throw job.remarks.refusal(
    undefined,
    `The import was cut off too long ago for the server to know whether it stored ${lines}. Look for those rows, and then give --in-doubt send or --in-doubt skip.`,
  );
}

async function firstChunk({ source, seed }: Job, from: number, end?: number): Promise<Chunk | undefined> {
  for await (const chunk of chunksOf(source, seed, from, end)) return chunk;
  return undefined;
}

function reachOf({ done, pending }: ProgressRecord): number {
  return (pending ?? done)?.count ?? 0;
}
