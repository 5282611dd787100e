import type { Monitor } from '../../shared/monitor.ts';
import { repeat } from './repeat.ts';
import { SupervisedThread } from './supervised-thread.ts';

export interface DemoTarget {
  readonly url: string;
  readonly key: string | undefined;
}

const restartMs = 5000;

/** Feeds the server made-up telemetry until `signal` aborts. */
export function runDemoThread(target: DemoTarget, monitor: Monitor, signal: AbortSignal): Promise<void> {
  const thread = new SupervisedThread<void, void>(
    'demo',
    new URL('./demo.js', import.meta.url),
    target,
    monitor,
  );
  const onFailure = (error: unknown): void =>
    monitor.error('The demo failed, and will start again', { error });
  return repeat(() => thread.call(undefined, signal), restartMs, signal, onFailure);
}
