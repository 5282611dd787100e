import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { quote, RequestError } from '../../shared/errors.ts';
import { upkeepLimits } from '../../shared/limits.ts';
import { paramsSchema } from '../../shared/query/request-params.ts';
import { resolveRange } from '../../shared/query/time-range.ts';
import { compilePredicate } from '../../shared/sql/compile-predicate.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import type { Stream } from '../../shared/streams/stream.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import type { Tables } from '../../shared/table/tables.ts';
import { type JobResult, resultOf, type UpkeepJob } from '../../shared/upkeep/job.ts';
import { JobRecords } from '../../shared/upkeep/job-records.ts';
import { storePredicate } from '../../shared/upkeep/stored-predicate.ts';
import { readJsonBody } from '../http/json-body.ts';
import { jsonResponse } from '../http/messages.ts';
import type { Route, RouteResponse } from '../http/router.ts';
import { STREAM_PATH, settingsRoutes, streamOf } from './upkeep-settings.ts';

export interface UpkeepRouteOptions {
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  readonly store: ObjectStore;
  /** Runs the job and gives its result, or queues it and gives undefined. */
  submit(job: UpkeepJob): Promise<JobResult | undefined>;
}

const JOBS_PATH = '/api/v1/jobs';

const time = z.union([z.string(), z.number(), z.bigint()], 'expected a time, as text or an epoch number');

/** Strict, since a misspelt `dry_run` or `end_time` would delete more than was meant. */
export const deleteSchema = z.strictObject({
  where: z.string().regex(/\S/, 'expected a condition, not empty text'),
  params: paramsSchema.optional(),
  start_time: time.nullish(),
  end_time: time.nullish(),
  dry_run: z.boolean().nullish(),
});

/** Compaction and deletion on demand, and the settings that steer upkeep. */
export function upkeepRoutes({ streams, tables, store, submit }: UpkeepRouteOptions): Route[] {
  const records = new JobRecords(store);

  async function start(job: UpkeepJob): Promise<RouteResponse> {
    const { id, kind, stream } = job;
    const result = await submit(job);
    // Not the job itself, whose predicate may name the very person who asked to be forgotten.
    const audit = {
      details: { job_id: id, dry_run: job.kind === 'delete' ? job.dryRun : undefined, ...result },
    };
    if (result) return { ...jsonResponse({ id, kind, stream, status: 'succeeded', ...result }), audit };
    await records.create(job);
    const response = jsonResponse({ id, kind, stream, status: 'queued' }, 202);
    return { ...response, audit, headers: { ...response.headers, location: `${JOBS_PATH}/${id}` } };
  }

  return [
    {
      method: 'POST',
      path: `${STREAM_PATH}/compact`,
      access: 'admin',
      handle: async (context) => start({ ...newJob(await streamOf(streams, context)), kind: 'compact' }),
    },
    {
      method: 'POST',
      path: `${STREAM_PATH}/delete`,
      access: 'admin',
      async handle(context) {
        const stream = await streamOf(streams, context);
        const body = await readJsonBody(context.request, deleteSchema);
        const common = newJob(stream);
        const now = common.requestedAt;
        const range = resolveRange(body.start_time ?? undefined, body.end_time ?? undefined, now);
        const predicate = { where: body.where, params: body.params, range };
        const dryRun = body.dry_run ?? false;
        const job = { ...common, kind: 'delete', predicate: storePredicate(predicate), dryRun } as const;
        checkFitsQueue(job);
        await compilePredicate(
          { ...predicate, now },
          stream.name,
          (await tables.of(stream).refresh()).schema,
        );
        return start(job);
      },
    },
    {
      method: 'GET',
      path: `${JOBS_PATH}/{id}`,
      access: 'admin',
      checksStreams: true,
      async handle({ param, principal }) {
        const record = await records.read(param('id'));
        if (!record || !principal.mayUse(record.stream)) {
          const message = `There is no job ${quote(param('id'))}. Only jobs answered with 202 are kept, for a day.`;
          throw new RequestError(404, 'unknown_job', message);
        }
        const { id, kind, stream, status, progress, error } = record;
        return jsonResponse({ id, kind, stream, status, ...resultOf(kind, progress), error });
      },
    },
    ...settingsRoutes(streams),
  ];
}

function newJob(stream: Stream): Omit<UpkeepJob, 'kind'> {
  return { formatVersion: 1, id: randomUUID(), stream: stream.name, requestedAt: Date.now() };
}

function checkFitsQueue(job: UpkeepJob): void {
  if (Buffer.byteLength(JSON.stringify(job)) <= upkeepLimits.maxJobBytes) return;
  throw new RequestError(
    413,
    'job_too_large',
    `The predicate and its parameters take more than ${upkeepLimits.maxJobBytes} bytes. Split the request.`,
  );
}
