import { Duration } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { type IQueue, Queue, QueueEncryption, type QueueProps } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { queueLimits } from '../shared/limits.ts';

export interface WorkQueueProps {
  readonly consumerTimeout: Duration;
  readonly batchWindow: Duration;
  /** Deliveries of one message before it becomes a dead letter. */
  readonly maxDeliveries: number;
  readonly encryptionKey: IKey | undefined;
}

/** A queue that a function consumes, and the queue of its dead letters. */
export class WorkQueue extends Construct {
  readonly queue: IQueue;
  readonly deadLetters: IQueue;

  constructor(scope: Construct, id: string, props: WorkQueueProps) {
    super(scope, id);
    const common: QueueProps = {
      enforceSSL: true,
      retentionPeriod: Duration.millis(queueLimits.retentionMs),
      maxMessageSizeBytes: queueLimits.maxMessageBytes,
      ...(props.encryptionKey
        ? { encryptionMasterKey: props.encryptionKey, dataKeyReuse: Duration.hours(1) }
        : { encryption: QueueEncryption.SQS_MANAGED }),
    };
    this.deadLetters = new Queue(this, 'DeadLetters', common);
    this.queue = new Queue(this, 'Queue', {
      ...common,
      // AWS's rule, which leaves Lambda time to try again when the function is throttled.
      visibilityTimeout: Duration.seconds(
        6 * props.consumerTimeout.toSeconds() + props.batchWindow.toSeconds(),
      ),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: props.maxDeliveries },
    });
  }
}
