import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
} from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import type { QueueAdmin, QueueStatus } from '../queue/queue.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { attempt } from './service-errors.ts';
import { SqsSender } from './sqs-sender.ts';

export interface SqsQueueOptions {
  readonly queueUrl: string;
  readonly deadLetterQueueUrl: string;
  /** Holds the payloads that are too large for a message. */
  readonly store: ObjectStore;
  /** SQS does not report this itself. Without it, the age of a backlog is unknown. */
  readonly oldestAgeMs?: () => Promise<number | undefined>;
}

/** A standard SQS queue and its dead letters. Lambda does the receiving. */
export class SqsQueue extends SqsSender implements QueueAdmin {
  constructor(private readonly options: SqsQueueOptions) {
    super(options.queueUrl, options.store);
  }

  /** SQS's counts are approximate, and may lag by a minute. */
  async status(): Promise<QueueStatus> {
    const { queueUrl, deadLetterQueueUrl, oldestAgeMs } = this.options;
    const [waiting, deadLetters] = await Promise.all([this.count(queueUrl), this.count(deadLetterQueueUrl)]);
    return { waiting, deadLetters, oldestAgeMs: waiting === 0 ? 0 : await oldestAgeMs?.() };
  }

  /** Sends before it deletes, so a failure between the two repeats a batch, which the writer then skips. */
  async redrive(signal: AbortSignal): Promise<number> {
    const { deadLetterQueueUrl } = this.options;
    let moved = 0;
    while (!signal.aborted) {
      const { Messages = [] } = await attempt('receive dead letters from SQS', () =>
        // Only a long poll asks all of SQS's servers, so only its empty answer means an empty queue.
        this.client.send(
          new ReceiveMessageCommand({
            QueueUrl: deadLetterQueueUrl,
            MaxNumberOfMessages: 10,
            WaitTimeSeconds: 1,
          }),
        ),
      );
      if (Messages.length === 0) break;
      await pMap(Messages, (message) => this.moveBack(message));
      moved += Messages.length;
    }
    return moved;
  }

  private async moveBack({ Body, ReceiptHandle }: Message): Promise<void> {
    await this.enqueue(Body);
    await attempt('delete a dead letter from SQS', () =>
      this.client.send(
        new DeleteMessageCommand({ QueueUrl: this.options.deadLetterQueueUrl, ReceiptHandle }),
      ),
    );
  }

  private async count(queueUrl: string): Promise<number> {
    const names = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;
    const { Attributes } = await attempt('count the messages in SQS', () =>
      this.client.send(new GetQueueAttributesCommand({ QueueUrl: queueUrl, AttributeNames: [...names] })),
    );
    return names.reduce((sum, name) => sum + Number(Attributes?.[name] ?? 0), 0);
  }
}
