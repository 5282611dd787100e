import { setTimeout as sleep } from 'node:timers/promises';
import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageBatchCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { SQSEvent, SQSRecord } from 'aws-lambda';
import { slices } from '../../../shared/aws/slices.ts';
import { maxPayloadBytes, type Outcome } from './lambda.ts';
import { region } from './stack.ts';

export interface EventSourceMapping {
  readonly EventSourceArn: string;
  readonly BatchSize?: number;
  readonly FunctionResponseTypes?: readonly string[];
  readonly ScalingConfig?: { readonly MaximumConcurrency: number };
}

const idleMs = 150;

/**
 * Lambda's poller for one event source mapping. It does not wait out the batch window or a failed message's
 * visibility timeout. The queue itself applies the redrive policy.
 */
export class SqsPoller {
  /** Makes every message come back although its function succeeded, as when a deletion is lost. */
  keepsMessages = false;
  #stopped = false;
  #paused = false;
  #gathering: Promise<SQSRecord[]> = Promise.resolve([]);
  #leftOver: SQSRecord[] = [];
  readonly #running = new Set<Promise<void>>();
  readonly #loop: Promise<void>;

  constructor(
    readonly sqs: SQSClient,
    readonly queueUrl: string,
    readonly mapping: EventSourceMapping,
    readonly invoke: (event: SQSEvent) => Promise<Outcome>,
  ) {
    this.#loop = this.#poll();
  }

  /** Leaves the messages that `send` sends in the queue until it is done, so that they arrive together. */
  async whilePaused(send: () => Promise<unknown>): Promise<void> {
    this.#paused = true;
    await this.#gathering;
    await send().finally(() => {
      this.#paused = false;
    });
  }

  /** Whether no message waits or is being handled. */
  async isEmpty(): Promise<boolean> {
    const { Attributes = {} } = await this.sqs.send(
      new GetQueueAttributesCommand({
        QueueUrl: this.queueUrl,
        AttributeNames: ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'],
      }),
    );
    return this.#running.size === 0 && Object.values(Attributes).every((count) => count === '0');
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#loop;
    await Promise.all(this.#running);
  }

  async #poll(): Promise<void> {
    const concurrency = this.mapping.ScalingConfig?.MaximumConcurrency ?? 5;
    while (!this.#stopped) {
      this.#gathering =
        this.#paused || this.#running.size >= concurrency ? Promise.resolve([]) : this.#gather();
      const records = await this.#gathering;
      if (records.length === 0) {
        await sleep(idleMs);
        continue;
      }
      const delivery = this.#deliver(records).finally(() => this.#running.delete(delivery));
      this.#running.add(delivery);
    }
  }

  /** A batch closes at its count, at Lambda's payload limit, or when the queue is empty. */
  async #gather(): Promise<SQSRecord[]> {
    const { BatchSize = 10, EventSourceArn } = this.mapping;
    const records: SQSRecord[] = [];
    let bytes = JSON.stringify({ Records: [] }).length;
    while (records.length < BatchSize) {
      if (this.#leftOver.length === 0) {
        const { Messages = [] } = await this.sqs.send(
          new ReceiveMessageCommand({
            QueueUrl: this.queueUrl,
            MaxNumberOfMessages: Math.min(10, BatchSize - records.length),
            MessageSystemAttributeNames: ['All'],
          }),
        );
        this.#leftOver = Messages.map((message) => recordOf(message, EventSourceArn));
      }
      const [next] = this.#leftOver;
      if (!next) break;
      bytes += Buffer.byteLength(JSON.stringify(next)) + 1;
      if (bytes > maxPayloadBytes) break;
      records.push(...this.#leftOver.splice(0, 1));
    }
    return records;
  }

  async #deliver(records: SQSRecord[]): Promise<void> {
    const outcome = await this.invoke({ Records: records });
    const failed =
      outcome.failure || this.keepsMessages ? records : this.#reportedFailures(records, outcome.result);
    const QueueUrl = this.queueUrl;
    const entriesOf = (some: SQSRecord[]) =>
      slices(
        some.map(({ messageId, receiptHandle }) => ({ Id: messageId, ReceiptHandle: receiptHandle })),
        10,
      );
    for (const Entries of entriesOf(records.filter((record) => !failed.includes(record)))) {
      await this.sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
    }
    for (const entries of entriesOf(failed)) {
      const Entries = entries.map((entry) => ({ ...entry, VisibilityTimeout: 0 }));
      await this.sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries }));
    }
  }

  /** A result counts only if the mapping asks for it, and one unknown id fails the whole batch. */
  #reportedFailures(records: SQSRecord[], result: unknown): SQSRecord[] {
    if (!this.mapping.FunctionResponseTypes?.includes('ReportBatchItemFailures')) return [];
    const failures: { itemIdentifier: string }[] = Object(result).batchItemFailures ?? [];
    const ids = new Set(failures.map(({ itemIdentifier }) => itemIdentifier));
    const named = records.filter(({ messageId }) => ids.has(messageId));
    return named.length === ids.size ? named : records;
  }
}

function recordOf(message: Message, eventSourceARN: string): SQSRecord {
  return {
    messageId: message.MessageId ?? '',
    receiptHandle: message.ReceiptHandle ?? '',
    body: message.Body ?? '',
    attributes: message.Attributes as SQSRecord['attributes'],
    messageAttributes: {},
    md5OfBody: message.MD5OfBody ?? '',
    eventSource: 'aws:sqs',
    eventSourceARN,
    awsRegion: region,
  };
}
