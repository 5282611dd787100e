import { randomUUID } from 'node:crypto';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { CreateQueueCommand } from '@aws-sdk/client-sqs';
import { beforeAll } from 'vitest';
import { consumeRecords, sqsEventSchema } from '../../functions/lambda/sqs-records.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { SqsQueue } from '../../shared/aws/sqs-queue.ts';
import { SqsRetries } from '../../shared/aws/sqs-retries.ts';
import { awsLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { queueContract } from '../support/contracts/queue.ts';
import { storeContract } from '../support/contracts/store.ts';
import { administrator } from './replica/account.ts';
import { SqsPoller } from './replica/sqs-poller.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

// The adapters find their endpoint as they do on Lambda, in the environment.
beforeAll(() => {
  Object.assign(process.env, { AWS_ENDPOINT_URL: lakelet.stack.endpoint, AWS_ACCESS_KEY_ID: administrator });
});

async function emptyStore() {
  const Bucket = randomUUID();
  await lakelet.clients.s3.send(new CreateBucketCommand({ Bucket }));
  // As the writer has it. moto answers a burst of writes far more slowly than S3.
  return new S3Store(Bucket, { silenceMs: awsLimits.backgroundSilenceMs });
}

async function emptyQueue(Attributes: Record<string, string> = {}) {
  const QueueName = randomUUID();
  const { QueueUrl = '' } = await lakelet.clients.sqs.send(new CreateQueueCommand({ QueueName, Attributes }));
  return { url: QueueUrl, arn: lakelet.stack.arn('sqs', QueueName) };
}

storeContract('S3Store', emptyStore);

queueContract('SqsQueue', async () => {
  const store = await emptyStore();
  const deadLetters = await emptyQueue();
  const { url, arn } = await emptyQueue({
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: deadLetters.arn, maxReceiveCount: 3 }),
  });
  const mapping = { ...lakelet.pollerOf(lakelet.functions.writer).mapping, EventSourceArn: arn };
  const handling = {
    store,
    retries: new SqsRetries(url, silentMonitor),
    signal: new AbortController().signal,
  };
  let poller: SqsPoller | undefined;
  return {
    queue: new SqsQueue({ queueUrl: url, deadLetterQueueUrl: deadLetters.url, store }),
    consume(consume) {
      poller = new SqsPoller(lakelet.clients.sqs, url, mapping, async (event) => ({
        result: await consumeRecords(sqsEventSchema.parse(event), { ...handling, consume }),
      }));
    },
    close: async () => poller?.stop(),
  };
});
