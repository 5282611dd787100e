import type { MiddlewareObj } from '@middy/core';
import type { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';

/** Ties log lines to the invocation, and publishes its metrics however it ends. Use it first. */
export function monitoring<Result>(monitor: PowertoolsMonitor): MiddlewareObj<unknown, Result> {
  return {
    before: ({ context }) => monitor.begin(context),
    after: () => monitor.flush(),
    onError: () => monitor.flush(),
  };
}
