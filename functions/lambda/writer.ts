import middy from '@middy/core';
import type { SQSBatchResponse } from 'aws-lambda';
import { GlueCatalog } from '../../shared/aws/glue-catalog.ts';
import { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { SqsRetries } from '../../shared/aws/sqs-retries.ts';
import { awsLimits } from '../../shared/limits.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { withDeadline } from './deadline.ts';
import { readEnvironment } from './environment.ts';
import { monitoring } from './monitoring.ts';
import { consumeRecords, sqsEventSchema } from './sqs-records.ts';

/** Time to commit the batches already read. */
const commitMarginMs = 40_000;

const environment = readEnvironment();
const monitor = new PowertoolsMonitor();
const store = new S3Store(environment.LAKELET_BUCKET, { silenceMs: awsLimits.backgroundSilenceMs });
const catalog = new GlueCatalog(environment.LAKELET_DATABASE, environment.LAKELET_BUCKET);
const consume = createWriter({ store, tables: new Tables(store, { monitor }), catalog, monitor });
const retries = new SqsRetries(environment.LAKELET_QUEUE_URL, monitor);

// Only Lambda's own timeout ends the process. After middy's, the abandoned work would resume in the next event.
export const handler = middy<unknown, SQSBatchResponse>({ timeoutEarlyInMillis: 0 })
  .use(monitoring(monitor))
  .handler((event, context) =>
    withDeadline(context, commitMarginMs, (signal) =>
      consumeRecords(sqsEventSchema.parse(event), { consume, store, retries, signal }),
    ),
  );
