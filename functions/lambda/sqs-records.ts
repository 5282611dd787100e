import type { SQSBatchResponse } from 'aws-lambda';
import * as z from 'zod';
import { openEnvelope } from '../../shared/aws/sqs-envelope.ts';
import type { SqsRetries } from '../../shared/aws/sqs-retries.ts';
import { UnavailableError } from '../../shared/errors.ts';
import type { QueueConsumer } from '../../shared/queue/queue.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';

const recordSchema = z.object({
  messageId: z.string().min(1),
  receiptHandle: z.string(),
  body: z.string(),
  attributes: z.object({ ApproximateReceiveCount: z.coerce.number().int().positive() }),
});

export const sqsEventSchema = z.object({ Records: z.array(recordSchema) });

export interface RecordHandling {
  readonly consume: QueueConsumer;
  /** Where spilled payloads are. */
  readonly store: ObjectStore;
  readonly retries: Pick<SqsRetries, 'schedule'>;
  /** Once it aborts, unread records go back to the queue, so that those already read can be finished. */
  readonly signal: AbortSignal;
}

/** Hands an event's records to a consumer, and tells Lambda which of them to keep in the queue. */
export async function consumeRecords(
  event: z.infer<typeof sqsEventSchema>,
  { consume, store, retries, signal }: RecordHandling,
): Promise<SQSBatchResponse> {
  // SQS may deliver one message twice in the same event.
  const records = [...new Map(event.Records.map((record) => [record.messageId, record])).values()];
  const failures = await consume(
    records.map(({ messageId, body }) => ({
      id: messageId,
      async read() {
        if (signal.aborted) throw new UnavailableError('The function ran out of time before this message.');
        return openEnvelope(body, store);
      },
    })),
  );
  const errors = new Map(failures.map(({ id, error }) => [id, error]));
  const failed = records.filter(({ messageId }) => errors.has(messageId));
  await retries.schedule(
    failed.map(({ messageId, receiptHandle, attributes }) => ({
      receiptHandle,
      deliveries: attributes.ApproximateReceiveCount,
      error: errors.get(messageId),
    })),
  );
  return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
}
