import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { QueueSender } from '../queue/queue.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { clientConfig } from './client-config.ts';
import { attempt } from './service-errors.ts';
import { sealEnvelope } from './sqs-envelope.ts';

/** The sending end of a standard SQS queue. Payloads too large for a message pass through `store`. */
export class SqsSender implements QueueSender {
  protected readonly client: SQSClient = new SQSClient(clientConfig());

  constructor(
    private readonly queueUrl: string,
    private readonly store: ObjectStore,
  ) {}

  async send(payload: Uint8Array): Promise<void> {
    await this.enqueue(await sealEnvelope(payload, this.store));
  }

  protected async enqueue(body: string | undefined): Promise<void> {
    await attempt('send a message to SQS', () =>
      this.client.send(new SendMessageCommand({ QueueUrl: this.queueUrl, MessageBody: body })),
    );
  }
}
