import { ApiError } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { type Chunk, chunksOf } from './chunks.ts';
import { isTooOld, type Job, type StartingPoint, today } from './starting-point.ts';
import { bodyOf } from './target.ts';

/**
 * Sends a file from its starting point, and returns the id of the stream that got it. One request is under way
 * at a time, and is on record before it leaves, so at most one is ever in doubt and none follows a refused one.
 */
export async function sendFile(
  job: Job,
  start: StartingPoint,
  onSent: (rows: number) => void,
): Promise<string | undefined> {
  const { source, records, target, remarks } = job;
  let { record } = start;

  async function send(chunk: Chunk, body: Buffer): Promise<void> {
    const partial = await target
      .send(source.kind, chunk.key, record.firstSentAt, body)
      .catch(async (error: unknown) => {
        if (!(error instanceof ApiError) || ![400, 413].includes(error.status)) throw error;
        // A stream's rules may have changed since an earlier try that it took.
        if ((await target.status(chunk.key)).first_sent_at) return undefined;
        // Nothing of it was stored, so the user is free to mend these lines.
        await records.save({ ...record, pending: undefined }, start.id);
        throw refusalOf(job, chunk, error);
      });
    const sent = record;
    const streamId = sent.streamId ?? (await target.status()).stream?.id;
    record = { ...sent, streamId, done: chunk.end, pending: undefined };
    if (!sent.done) {
      await records.save(record, start.id);
      // The record from before the stream existed has done its job.
      if (streamId) await records.remove({ ...record, streamId: undefined }, start.id);
    }
    if (partial) remarks.warn(partial.message, chunk.items[0]?.line ?? 1, `From here on: ${partial.message}`);
    onSent(chunk.items.reduce((sum, { rows }) => sum + rows, 0));
  }

  // The next chunk is read while the server works on this one.
  let sending: Promise<void> = Promise.resolve();
  try {
    for await (const chunk of chunksOf(source, job.seed, record.done?.count ?? 0, record.pending?.count)) {
      const body = await bodyOf(source.kind, chunk);
      await sending;
      const firstSentAt = !record.pending && isTooOld(record.firstSentAt) ? today() : record.firstSentAt;
      record = { ...record, firstSentAt, pending: chunk.end };
      await records.save(record, start.id);
      sending = send(chunk, body);
      sending.catch(() => {});
    }
  } finally {
    await sending;
    await records.save(record, start.id);
  }
  return record.streamId;
}

/** The server counts a request's events, and the user the file's lines. */
function refusalOf({ remarks, source }: Job, { items }: Chunk, { message }: ApiError): CommandError {
  const [, number, problem] = /^Event (\d+) (.*?)(?: Nothing was stored\.)?$/s.exec(message) ?? [];
  const item = source.kind === 'json' ? items[Number(number) - 1] : undefined;
  const first = items[0]?.line ?? 1;
  const rest = `Nothing from ${remarks.unit} ${first} on was stored.`;
  if (item) return remarks.refusal(item.line, `The event ${problem} ${rest}`);
  return new CommandError(`${remarks.place(first, items.at(-1)?.line)}: ${message} ${rest}`);
}
