import { useEffect, useState } from 'react';
import { uiLimits } from '../../../shared/limits.ts';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { send } from '../../api/client.ts';
import { followTail } from './follow-tail.ts';
import { fetchLogs } from './log-pages.ts';

export interface Tail {
  /** The last to arrive first. Undefined until the tail has begun. */
  readonly logs?: readonly Log[];
  /** How many have arrived since then. */
  readonly arrived: number;
  /** Why it is not connected just now. */
  readonly trouble?: string;
  /** Its cursor was lost, and with it the logs of that time. */
  readonly hasGap?: boolean;
  /** Why it has ended. */
  readonly error?: Error;
}

const EARLIER_LOGS = 100;
/** Logs are shown in batches, so that a busy stream costs the page no more than a quiet one. */
const BATCH_MS = 200;

/** Logs as they are committed, on top of the latest of the `last` span of time. */
export function useTail(stream: string, q: string, last: string | undefined): Tail {
  const [tail, setTail] = useState<Tail>({ arrived: 0 });
  useEffect(() => {
    const stop = new AbortController();
    const update = (change: (before: Tail) => Partial<Tail>): void => {
      if (!stop.signal.aborted) setTail((before) => ({ ...before, ...change(before) }));
    };
    const waiting: Log[] = [];
    let earlier: string[] | undefined;
    const timer = setInterval(() => {
      const batch = waiting.splice(0).reverse();
      if (batch.length === 0) return;
      update(({ logs = [], arrived }) => ({
        logs: batch.concat(logs).slice(0, uiLimits.maxTailLogs),
        arrived: arrived + batch.length,
      }));
    }, BATCH_MS);

    followTail(
      {
        open: (params, signal) =>
          send('/api/v1/tail', { params: { channel: 'logs', stream, q, ...params }, signal }),
        async onConnected(isFresh) {
          if (earlier) return update(({ hasGap }) => ({ trouble: undefined, hasGap: hasGap || isFresh }));
          // Read once the tail has begun, so that no log falls between the two. One may be in both.
          const { logs } = await fetchLogs({ stream, q, start_time: last }, null, EARLIER_LOGS, stop.signal);
          earlier = logs.map(({ id }) => id);
          return update(() => ({ logs, trouble: undefined }));
        },
        onLog(log) {
          const at = earlier?.indexOf(log.id) ?? -1;
          if (at < 0) waiting.push(log);
          else earlier?.splice(at, 1);
        },
        onTrouble: (trouble) => update(() => ({ trouble })),
      },
      stop.signal,
    ).catch((error) => update(() => ({ error })));

    return () => {
      stop.abort();
      clearInterval(timer);
    };
  }, [stream, q, last]);
  return tail;
}
