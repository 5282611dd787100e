import * as z from 'zod';
import { RequestError } from '../../shared/errors.ts';
import { tailLimits } from '../../shared/limits.ts';
import type { Tail } from '../../shared/live/tail.ts';
import { checkBody } from '../http/json-body.ts';
import type { HttpRequest } from '../http/messages.ts';

export const subscriptionFields = {
  stream: z.string().optional().describe('In place of `logs`, `traces` or `lakelet_alerts`.'),
  q: z.string().optional().describe('Only rows that match this search.'),
  cursor: z.string().optional().describe('Go on after the message that had this cursor.'),
};

export const channelList = z.array(z.string()).min(1).max(tailLimits.maxChannels);

const commandSchema = z.discriminatedUnion(
  'action',
  [
    z.strictObject({ action: z.literal('subscribe'), channels: channelList, ...subscriptionFields }),
    z.strictObject({
      action: z.literal('unsubscribe'),
      channels: channelList,
      stream: subscriptionFields.stream,
    }),
  ],
  'expected an object whose "action" is "subscribe" or "unsubscribe"',
);

/** A parameter that was passed over would leave a client waiting for rows that it never asked for. */
export function checkHandshake({ query }: HttpRequest): void {
  if (query.size === 0) return;
  const message = 'A WebSocket takes no parameters. Send {"action": "subscribe", "channels": [...]} on it.';
  throw new RequestError(400, 'invalid_request', message);
}

/** Does what a client's message asks, and gives the type of the answer. */
export async function obey(tail: Tail, text: string): Promise<'subscribed' | 'unsubscribed'> {
  const command = checkBody(parseJson(text), commandSchema);
  if (command.action === 'subscribe') await tail.subscribe(command);
  else tail.unsubscribe(command);
  return `${command.action}d`;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new RequestError(400, 'invalid_json', 'The message is not valid JSON.', { cause });
  }
}
