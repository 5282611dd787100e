import { queryLimits } from '../../shared/limits.ts';
import type { QueueAdmin } from '../../shared/queue/queue.ts';
import { jsonResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';

/** Stops in time to say how far it got, before the gateway gives up on the request. */
const maxRedriveMs = queryLimits.maxWaitMs - 4000;

/** How far the writer is behind, and the way back for batches that it gave up on. */
export function pipelineRoutes({ queue }: { readonly queue: QueueAdmin }): Route[] {
  return [
    {
      method: 'GET',
      path: '/api/v1/pipeline',
      access: 'admin',
      async handle() {
        const { waiting, oldestAgeMs, deadLetters } = await queue.status();
        return jsonResponse({ waiting, oldest_age_ms: oldestAgeMs ?? null, dead_letters: deadLetters });
      },
    },
    {
      method: 'POST',
      path: '/api/v1/pipeline/redrive',
      access: 'admin',
      async handle({ request }) {
        const deadline = AbortSignal.timeout(maxRedriveMs);
        const signal = AbortSignal.any([request.signal, deadline]);
        const redriven = await queue.redrive(signal);
        const details = { redriven, complete: !deadline.aborted && !request.signal.aborted };
        return { ...jsonResponse(details), audit: { details } };
      },
    },
  ];
}
