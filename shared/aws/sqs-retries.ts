import { ChangeMessageVisibilityBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { FormatError } from '../errors.ts';
import { awsLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import { clientConfig } from './client-config.ts';
import { slices } from './slices.ts';

const entriesPerCall = 10;

export interface FailedMessage {
  readonly receiptHandle: string;
  /** How often SQS has delivered it, this time included. */
  readonly deliveries: number;
  readonly error: unknown;
}

/** Decides when failed messages come back. Left alone they would wait out six function timeouts. */
export class SqsRetries {
  private readonly client = new SQSClient({ ...clientConfig(), maxAttempts: 1 });

  constructor(
    private readonly queueUrl: string,
    private readonly monitor: Monitor,
  ) {}

  /** Never rejects: if SQS will not listen, the messages still come back, only later. */
  async schedule(messages: readonly FailedMessage[]): Promise<void> {
    const entries = messages.map((message, index) => ({
      Id: String(index),
      ReceiptHandle: message.receiptHandle,
      VisibilityTimeout: retryDelayMs(message) / 1000,
    }));
    try {
      await pMap(
        slices(entries, entriesPerCall),
        (Entries) =>
          this.client.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl: this.queueUrl, Entries })),
        { concurrency: 10 },
      );
    } catch (error) {
      this.monitor.warn('Could not bring failed messages back early', { error });
    }
  }
}

/** Waiting cannot cure a damaged message, so it uses up its deliveries quickly and becomes a dead letter. */
function retryDelayMs({ deliveries, error }: FailedMessage): number {
  if (error instanceof FormatError) return awsLimits.firstRetryMs;
  return Math.min(awsLimits.firstRetryMs * 2 ** (deliveries - 1), awsLimits.maxRetryMs);
}
