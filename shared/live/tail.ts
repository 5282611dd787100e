import * as z from 'zod';
import type { Identity } from '../auth/identity.ts';
import { quote, RequestError } from '../errors.ts';
import { tailLimits } from '../limits.ts';
import type { StreamRef } from '../streams/stream.ts';
import { unknownStream } from '../streams/stream-names.ts';
import { initialSchema } from '../table/built-in-columns.ts';
import { checkAccess, parseChannel, type Subscription } from './channels.ts';
import { commitAt, type LogServices } from './commit-log.ts';
import { type CommitFiles, type CommitReader, checkFeed, type Feed } from './commit-reader.ts';
import { formatCursor, type Position, type Positions, parseCursor, positionKey } from './cursor.ts';
import { channelFeed } from './feeds.ts';

export interface TailServices extends LogServices {
  readonly reader: CommitReader;
}

export interface SubscribeRequest {
  readonly channels: readonly string[];
  readonly stream?: string;
  readonly q?: string;
  readonly cursor?: string;
}

export interface RowMessage {
  readonly type: 'log' | 'trace' | 'alert';
  readonly channel: string;
  readonly stream: string;
  readonly payload: object;
  /** When the row was committed. */
  readonly timestamp: string;
}

export const tailStateSchema = z.object({
  subscriptions: z.array(z.object({ channel: z.string(), stream: z.string(), q: z.string() })),
  cursor: z.string(),
});
export type TailState = z.infer<typeof tailStateSchema>;

/** The channels of one connection, and how far each has been read. It serves one call at a time. */
export class Tail {
  private readonly subscriptions: Map<string, Subscription>;
  /** It may also hold channels of a given cursor that the client has yet to subscribe to again. */
  private readonly positions: Positions;
  private readonly leastLagMs = new Map<string, number>();
  /** False once a round of `advance` has found no commit to read. */
  isBehind = true;

  constructor(
    private readonly services: TailServices,
    private readonly caller: Identity,
    state?: TailState,
    private readonly feedOf: (subscription: Subscription, commit: CommitFiles) => Feed<object> = channelFeed,
  ) {
    this.subscriptions = new Map(state?.subscriptions.map((each) => [positionKey(each), each]));
    this.positions = state ? parseCursor(state.cursor) : new Map();
  }

  /** Stands just after the last message that `advance` gave. */
  get cursor(): string {
    return formatCursor(this.positions);
  }

  get channels(): Subscription[] {
    return [...this.subscriptions.values()];
  }

  get state(): TailState {
    return { subscriptions: this.channels, cursor: this.cursor };
  }

  /** All of the channels or none. One that is followed already keeps its place, and takes the new filter. */
  async subscribe({ channels, stream, q = '', cursor }: SubscribeRequest): Promise<void> {
    const wanted = new Map(this.subscriptions);
    const positions = new Map([...this.positions, ...(cursor === undefined ? [] : parseCursor(cursor))]);
    for (const [key, position] of this.positions) if (wanted.has(key)) positions.set(key, position);
    for (const { name, defaultStream } of channels.map(parseChannel)) {
      const subscription = { channel: name, stream: stream ?? defaultStream, q };
      const key = positionKey(subscription);
      const given = cursor === undefined && !wanted.has(key) ? undefined : positions.get(key);
      if (wanted.set(key, subscription).size > tailLimits.maxChannels) {
        const message = `A connection may follow ${tailLimits.maxChannels} channels.`;
        throw new RequestError(400, 'too_many_channels', message);
      }
      positions.set(key, await this.start(subscription, given));
    }
    for (const [key, subscription] of wanted) this.subscriptions.set(key, subscription);
    for (const [key, position] of positions) this.positions.set(key, position);
    for (const key of this.positions.keys())
      if (this.positions.size > 2 * tailLimits.maxChannels && !wanted.has(key)) this.positions.delete(key);
    this.isBehind = true;
  }

  /** With no `stream`, from those channels of every stream. */
  unsubscribe({ channels, stream }: SubscribeRequest): void {
    const names = channels.map((text) => parseChannel(text).name);
    for (const [key, each] of this.subscriptions) {
      if (!names.includes(each.channel) || (stream ?? each.stream) !== each.stream) continue;
      for (const map of [this.subscriptions, this.positions, this.leastLagMs]) map.delete(key);
    }
  }

  /** Gives the next page of each channel. The caller may stop after any message, and loses nothing. */
  async *advance(signal: AbortSignal): AsyncGenerator<RowMessage> {
    let isBehind = false;
    for (const [key, position] of this.positions) {
      const subscription = this.subscriptions.get(key);
      if (!subscription) continue;
      const commit = await commitAt(this.services, subscription.stream, position);
      this.checkLag(key, commit ? this.services.clock.now() - commit.committedAt : 0);
      if (!commit) continue;
      isBehind = this.isBehind = true;
      const { channel, stream } = subscription;
      const { type } = parseChannel(channel);
      const here = { streamId: commit.stream.id, version: position.version };
      const next = { ...here, version: position.version + 1 };
      const page =
        commit.files.length === 0
          ? { rows: [], isLast: true }
          : await this.services.reader.read(
              commit,
              this.feedOf(subscription, commit),
              position.after,
              signal,
            );
      const timestamp = new Date(commit.committedAt).toISOString();
      for (const [index, { place, payload }] of page.rows.entries()) {
        this.positions.set(
          key,
          page.isLast && index === page.rows.length - 1 ? next : { ...here, after: place },
        );
        yield { type, channel, stream, payload, timestamp };
      }
      if (page.isLast) this.positions.set(key, next);
    }
    this.isBehind = isBehind;
  }

  /** Checks all that can be known now, so that a client which reconnects after an end is refused at once. */
  private async start(subscription: Subscription, given: Position | undefined): Promise<Position> {
    const { streams, tables } = this.services;
    const name = subscription.stream;
    checkAccess(this.caller, name);
    if (given) await commitAt(this.services, name, given);
    const stream = await streams.current(name);
    if (!stream && name !== parseChannel(subscription.channel).defaultStream) throw unknownStream(name);
    const known = stream && !stream.isUndecided ? stream : standIn(subscription);
    const snapshot = stream && (await tables.of(stream).refresh());
    const schema = known === stream && snapshot ? snapshot.schema : initialSchema(known.signal);
    const empty = { stream: known, schema, files: [] };
    await checkFeed(empty, this.feedOf(subscription, empty));
    return given ?? { streamId: stream?.id ?? '', version: (snapshot?.version ?? -1) + 1 };
  }

  /** A client may start far behind. One that keeps losing ground would never see the present. */
  private checkLag(key: string, lagMs: number): void {
    const least = Math.min(lagMs, this.leastLagMs.get(key) ?? lagMs);
    this.leastLagMs.set(key, least);
    if (lagMs - least <= tailLimits.maxLagMs) return;
    const channel = quote(this.subscriptions.get(key)?.channel ?? '');
    const message = `Rows come on ${channel} faster than this connection takes them, and it is ${Math.round(lagMs / 1000)} s behind. Narrow the filter.`;
    throw new RequestError(408, 'slow_client', message);
  }
}

/** For a stream that has had no write yet. */
function standIn({ channel, stream }: Subscription): StreamRef {
  return { name: stream, id: '', signal: parseChannel(channel).holds[0] };
}
