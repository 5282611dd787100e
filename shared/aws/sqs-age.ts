import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import type { Monitor } from '../monitor.ts';
import { clientConfig } from './client-config.ts';

const lookBackMs = 5 * 60_000;

/**
 * Reads the age of a queue's oldest message from CloudWatch, where it is a minute or two old.
 * Gives undefined when there is no recent figure, or no answer: the rest of a status is still of use.
 */
export function oldestMessageAge(queueUrl: string, monitor: Monitor): () => Promise<number | undefined> {
  const client = new CloudWatchClient({ ...clientConfig(), maxAttempts: 1 });
  const queueName = queueUrl.slice(queueUrl.lastIndexOf('/') + 1);
  return async () => {
    try {
      const { Datapoints = [] } = await client.send(
        new GetMetricStatisticsCommand({
          Namespace: 'AWS/SQS',
          MetricName: 'ApproximateAgeOfOldestMessage',
          Dimensions: [{ Name: 'QueueName', Value: queueName }],
          StartTime: new Date(Date.now() - lookBackMs),
          EndTime: new Date(),
          Period: 60,
          Statistics: ['Maximum'],
        }),
      );
      const seconds = Datapoints.sort((a, b) => Number(b.Timestamp) - Number(a.Timestamp))[0]?.Maximum;
      return seconds === undefined ? undefined : seconds * 1000;
    } catch (error) {
      monitor.warn('Could not read the age of the queue from CloudWatch', { error });
      return undefined;
    }
  };
}
