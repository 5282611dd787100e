import * as z from 'zod';
import type { Monitor } from '../../shared/monitor.ts';
import type { DeliveryFailure, QueueConsumer, QueueSender } from '../../shared/queue/queue.ts';
import { decodeJson } from '../../shared/store/json-object.ts';
import { upkeepJobSchema } from '../../shared/upkeep/job.ts';
import { mergeJobSchema } from '../../shared/upkeep/merge-job.ts';
import type { Upkeep } from '../../shared/upkeep/upkeep.ts';

const queuedJobSchema = z.discriminatedUnion('kind', [...upkeepJobSchema.options, mergeJobSchema]);

export interface JobConsumerOptions {
  readonly upkeep: Pick<Upkeep, 'runQueued' | 'runMerges'>;
  /** The queue that the jobs come from. */
  readonly jobs: QueueSender;
  readonly monitor: Monitor;
  readonly signal: AbortSignal;
}

/** Runs queued upkeep jobs. One that `signal` cuts short is queued afresh, so it uses up no deliveries. */
export function jobConsumer({ upkeep, jobs, monitor, signal }: JobConsumerOptions): QueueConsumer {
  return async (deliveries) => {
    const failures: DeliveryFailure[] = [];
    for (const delivery of deliveries) {
      try {
        const payload = await delivery.read();
        const job = decodeJson('A queued job', payload, queuedJobSchema);
        if (job.kind === 'merge') await upkeep.runMerges(job, signal);
        else if (!(await upkeep.runQueued(job, signal))) await jobs.send(payload);
      } catch (error) {
        monitor.error('A job failed', { messageId: delivery.id, error });
        monitor.count('Faults', 1);
        failures.push({ id: delivery.id, error });
      }
    }
    return failures;
  };
}
