import middy from '@middy/core';
import type { SQSBatchResponse } from 'aws-lambda';
import * as z from 'zod';
import { GlueCatalog } from '../../shared/aws/glue-catalog.ts';
import { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { SqsRetries } from '../../shared/aws/sqs-retries.ts';
import { SqsSender } from '../../shared/aws/sqs-sender.ts';
import { awsLimits } from '../../shared/limits.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { withDeadline } from './deadline.ts';
import { duckDbRoom } from './duckdb-room.ts';
import { readEnvironment } from './environment.ts';
import { jobConsumer } from './job-consumer.ts';
import { monitoring } from './monitoring.ts';
import { consumeRecords, sqsEventSchema } from './sqs-records.ts';

/** Time to stop, save a job's progress and queue it again. */
const stopMarginMs = 30_000;

const eventSchema = z.union([sqsEventSchema, z.object({ 'detail-type': z.literal('Scheduled Event') })]);

const environment = readEnvironment();
const monitor = new PowertoolsMonitor();
const store = new S3Store(environment.LAKELET_BUCKET, { silenceMs: awsLimits.backgroundSilenceMs });
const jobs = new SqsSender(environment.LAKELET_JOB_QUEUE_URL, store);
const retries = new SqsRetries(environment.LAKELET_JOB_QUEUE_URL, monitor);
const upkeep = createUpkeep({
  store,
  monitor,
  tables: new Tables(store, { monitor }),
  catalog: new GlueCatalog(environment.LAKELET_DATABASE, environment.LAKELET_BUCKET),
  rewriter: new DuckDbRewriter({ store, ...duckDbRoom() }),
  shareMerges: (job) => jobs.send(encodeJson(job)),
});

// As in the writer, middy must not abandon work that would resume in the next event.
export const handler = middy<unknown, SQSBatchResponse | undefined>({ timeoutEarlyInMillis: 0 })
  .use(monitoring(monitor))
  .handler((input, context) =>
    withDeadline(context, stopMarginMs, async (signal) => {
      const event = eventSchema.parse(input);
      if ('Records' in event) {
        const consume = jobConsumer({ upkeep, jobs, monitor, signal });
        return consumeRecords(event, { consume, store, retries, signal });
      }
      await upkeep.runAll(signal);
      return undefined;
    }),
  );
