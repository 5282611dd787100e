import type { Monitor } from '../../shared/monitor.ts';
import { type Failure, failureOf } from '../http/failures.ts';
import type { HttpResponse } from '../http/messages.ts';

/** How soon an `EventSource` connects again, which behind a gateway it does after every answer. */
const RETRY_MS = 500;

export function eventStreamResponse(stream: NonNullable<HttpResponse['stream']>): HttpResponse {
  const headers = {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    // Asks nginx to pass events on as they come.
    'x-accel-buffering': 'no',
  };
  return { status: 200, headers, body: `retry: ${RETRY_MS}\n\n`, stream };
}

/** Events have no name, so that `onmessage` gets them all. JSON holds no line break, and neither does an id. */
export function eventText(message: object, id?: string): string {
  return `${id === undefined ? '' : `id: ${id}\n`}data: ${JSON.stringify(message)}\n\n`;
}

/** Tells of a failure that came after the status. One that is not the caller's mistake is logged too. */
export function errorMessage(
  error: unknown,
  monitor: Monitor,
): { type: 'error'; payload: Failure; timestamp: string } {
  const failure = failureOf(error);
  if (failure.status >= 500) {
    monitor.error('A stream failed', { error });
    monitor.count('Faults', 1);
  }
  return { type: 'error', payload: failure, timestamp: new Date().toISOString() };
}
