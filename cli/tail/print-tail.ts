import { ApiClient } from '../api-client.ts';
import { printable } from '../printable.ts';
import { type Message, tailMessages } from './tail-messages.ts';

export interface TailOptions {
  readonly endpoint: string;
  readonly stream?: string;
  readonly search?: string;
  readonly cursor?: string;
  readonly follow: boolean;
  readonly format: 'text' | 'json';
}

type Payload = Message['payload'];

/** What is printed of each type of row. */
const partsOf: Readonly<Record<string, (payload: Payload) => unknown[]>> = {
  // A JSON event may have no field that passes for a message.
  log: ({ time, level, service_name, body, attributes }) => [
    time,
    upper(level),
    service_name,
    body ?? attributes,
  ],
  trace: ({ timestamp, status, service_name, operation_name, duration_ms, trace_id }) => [
    timestamp,
    upper(status),
    service_name,
    operation_name,
    `${duration_ms} ms`,
    trace_id,
  ],
  alert: ({ timestamp, severity, model_id, title }) => [timestamp, upper(severity), model_id, title],
};

/** Prints a line for each row until it is interrupted, the tail ends, or its reader leaves. */
export async function printTail(channels: readonly string[], options: TailOptions): Promise<void> {
  const { stream, search: q, cursor, follow, format } = options;
  const query = new URLSearchParams(channels.map((channel): [string, string] => ['channel', channel]));
  for (const [name, value] of Object.entries({ stream, q, cursor, follow: String(follow) }))
    if (value !== undefined) query.set(name, value);
  const onRetry = (reason: string): void => console.error(`${printable(reason)} Connecting again.`);

  let isAnnounced = false;
  for await (const message of tailMessages(ApiClient.fromOptions(options), query, onRetry)) {
    if (!isAnnounced && follow)
      console.error(`Following ${printable(channels.join(', '))}. Press Ctrl-C to stop.`);
    isAnnounced = true;
    const parts = partsOf[message.type]?.(message.payload);
    if (!parts) continue;
    // Its escapes are JSON's own, so the line still parses to the same message.
    const line = printable(format === 'json' ? JSON.stringify(message) : parts.flatMap(textOf).join('  '));
    if (await new Promise((resolve) => process.stdout.write(`${line}\n`, resolve))) return;
  }
}

function upper(level: unknown): string {
  return (typeof level === 'string' ? level.toUpperCase() : '').padEnd(5);
}

function textOf(part: unknown): string[] {
  if (part === null || part === undefined) return [];
  return [typeof part === 'string' ? part : JSON.stringify(part)];
}
