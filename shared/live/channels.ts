import type { Identity } from '../auth/identity.ts';
import { permits } from '../auth/roles.ts';
import { quote, RequestError } from '../errors.ts';
import { unknownStream } from '../streams/stream-names.ts';
import type { StreamKind } from '../table/built-in-columns.ts';

/** Holds a row for each time that an alert fires or changes. */
export const alertStream = 'lakelet_alerts';

interface ChannelKind {
  /** Of its messages. */
  readonly type: 'log' | 'trace' | 'alert';
  readonly defaultStream: string;
  /** What a stream must hold to be read as this. */
  readonly holds: readonly [StreamKind, ...StreamKind[]];
}

const channelKinds: ReadonlyMap<string, ChannelKind> = new Map([
  ['logs', { type: 'log', defaultStream: 'logs', holds: ['logs', 'json'] }],
  ['traces', { type: 'trace', defaultStream: 'traces', holds: ['traces'] }],
  ['alerts', { type: 'alert', defaultStream: alertStream, holds: ['json'] }],
]);

/** One channel of one stream, as a client asked for it. */
export interface Subscription {
  /** Such as `logs:checkout` or `traces:*`. */
  readonly channel: string;
  readonly stream: string;
  /** In the search syntax. Empty matches every row. */
  readonly q: string;
}

export interface Channel extends ChannelKind {
  /** With `:*` where it had no subject. */
  readonly name: string;
  /** The service of logs, or the model of traces and alerts. Undefined for all. */
  readonly subject: string | undefined;
}

export function parseChannel(text: string): Channel {
  const [, name = '', subject = '*'] = /^(\w+)(?::(.{1,256}))?$/su.exec(text) ?? [];
  const kind = channelKinds.get(name);
  if (kind) return { ...kind, name: `${name}:${subject}`, subject: subject === '*' ? undefined : subject };
  const message = `There is no channel ${quote(text)}. Use logs:SERVICE, traces:MODEL or alerts:MODEL, with * for all.`;
  throw new RequestError(400, 'unknown_channel', message);
}

/** Throws unless the caller may follow the stream. */
export function checkAccess(caller: Identity, stream: string): void {
  if (stream === alertStream && !permits(caller.role, 'alerts:read')) {
    const message = `The role ${caller.role} lacks the permission alerts:read, which alerts need.`;
    throw new RequestError(403, 'forbidden', message);
  }
  if (!caller.mayUse(stream)) throw unknownStream(stream);
}
