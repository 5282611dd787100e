import { FormatError, RequestError, UnavailableError } from '../errors.ts';
import { unknownStream } from '../streams/stream-names.ts';
import { StreamRegistry } from '../streams/stream-registry.ts';
import { Compaction } from './compaction.ts';
import { addCompanions } from './companion-upkeep.ts';
import { RowDeletion } from './delete-rows.ts';
import { type JobProgress, type JobResult, progressSchema, resultOf, type UpkeepJob } from './job.ts';
import { isOver, type JobRecord, JobRecords, newRecord } from './job-records.ts';
import { applyRetention } from './retention.ts';
import { TooLargeError } from './rewriter.ts';
import { type Steps, TableVisit, type UpkeepContext } from './table-visit.ts';
import { applyTailSampling } from './tail-sampling.ts';

export async function runJob(
  context: UpkeepContext,
  job: UpkeepJob,
  signal: AbortSignal,
): Promise<JobResult> {
  const progress = progressSchema.parse({});
  try {
    for await (const _ of jobSteps(context, job, progress, signal)) signal.throwIfAborted();
  } catch (error) {
    if (signal.aborted)
      throw new UnavailableError('The job was stopped before its end. Ask again to finish it.');
    throw error instanceof TooLargeError ? new UnavailableError(error.message) : error;
  }
  return resultOf(job.kind, progress);
}

export async function runQueuedJob(
  context: UpkeepContext,
  job: UpkeepJob,
  signal: AbortSignal,
): Promise<boolean> {
  const records = new JobRecords(context.store);
  const record = (await records.read(job.id)) ?? newRecord(job);
  if (isOver(record)) return true;
  const save = (status: JobRecord['status'], error?: JobRecord['error']): Promise<void> =>
    records.save({ ...record, status, error });
  try {
    await save('running');
    for await (const _ of jobSteps(context, job, record.progress, signal)) {
      await save('running');
      signal.throwIfAborted();
    }
  } catch (error) {
    if (signal.aborted) return false;
    const lasting = lastingFailure(error);
    if (!lasting) {
      await save('running', { code: 'unavailable', message: 'An attempt failed, and another will follow.' });
      throw error;
    }
    const fields = { job: job.id, stream: job.stream };
    if (error instanceof RequestError) {
      // Its message may quote the predicate.
      context.monitor.warn('A job was refused', { ...fields, code: error.code });
    } else {
      context.monitor.error('A job failed', { ...fields, error });
      context.monitor.count('Faults', 1);
    }
    await save('failed', lasting);
    return true;
  }
  await save('succeeded');
  return true;
}

async function* jobSteps(
  context: UpkeepContext,
  job: UpkeepJob,
  progress: JobProgress,
  signal: AbortSignal,
): Steps {
  // A new registry has no cache, so a setting changed a moment ago holds.
  const stream = await new StreamRegistry(context.store, context.clock).get(job.stream);
  // A stream made again under the name is not the one that the job was meant for.
  if (!stream || stream.createdAt > job.requestedAt) throw unknownStream(job.stream);
  const visit = await TableVisit.start(context, stream, signal);
  if (job.kind === 'delete') {
    yield* new RowDeletion(visit, job, progress).steps();
  } else {
    progress.compacted.rows_expired += await applyRetention(visit);
    yield* applyTailSampling(visit, progress.compacted);
    // Compaction takes the files that its visit found, and these must include the thinned ones.
    const later = stream.settings.policies ? await TableVisit.start(context, stream, signal) : visit;
    yield* new Compaction(later, progress.compacted).complete();
    yield* addCompanions(later, 0);
  }
  const { id, kind } = job;
  context.monitor.info('A job finished', { job: id, kind, stream: stream.name, ...resultOf(kind, progress) });
}

/** Undefined for a fault that may pass. */
function lastingFailure(error: unknown): JobRecord['error'] {
  if (error instanceof RequestError) return { code: error.code, message: error.message };
  if (error instanceof FormatError) return { code: 'unreadable_data', message: error.message };
  return error instanceof TooLargeError ? { code: 'out_of_memory', message: error.message } : undefined;
}
