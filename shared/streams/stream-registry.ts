import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { type Clock, systemClock } from '../clock.ts';
import { quote, RequestError } from '../errors.ts';
import { streamLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import { type Stream, type StreamSettings, streamSchema } from './stream.ts';
import { checkStreamName, foldedName, isStreamName } from './stream-names.ts';

const kindNames = { logs: 'logs', traces: 'traces', metrics: 'metrics', json: 'JSON events' } as const;

/** The streams of one store. */
export class StreamRegistry {
  private readonly cache = new Map<string, { stream: Stream; readAt: number }>();

  constructor(
    private readonly store: ObjectStore,
    private readonly clock: Clock = systemClock,
  ) {}

  /** Another process's change may take `streamLimits.cacheMs` to show; a new stream shows at once. */
  async get(name: string): Promise<Stream | undefined> {
    const cached = this.cache.get(name);
    if (cached && this.clock.now() - cached.readAt < streamLimits.cacheMs) return cached.stream;
    return isStreamName(name) ? this.read(recordKey(name)) : undefined;
  }

  /** Every stream, freshly read, in order of name. With `onUnreadable`, a bad record is left out. */
  async list(onUnreadable?: (error: unknown) => void): Promise<Stream[]> {
    const read = (key: string): Promise<Stream | undefined> =>
      this.read(key).catch((error: unknown) => {
        if (!onUnreadable) throw error;
        onUnreadable(error);
        return undefined;
      });
    const streams = await pMap(this.store.list(prefixes.streams), ({ key }) => read(key), {
      concurrency: 16,
    });
    return streams.filter((stream) => stream !== undefined).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** The stream to write `kind` to, which is created, with `settings`, on first use. */
  async ensure(name: string, kind: StreamKind, settings: Partial<StreamSettings> = {}): Promise<Stream> {
    checkStreamName(name);
    const key = recordKey(name);
    let stream = await this.get(name);
    while (!stream || stream.isUndecided) {
      await updateObject(this.store, key, (bytes) => {
        const id = randomBytes(4).toString('hex');
        const fresh = {
          formatVersion: 1,
          name,
          id,
          createdAt: this.clock.now(),
          settings,
          isUndecided: true,
        };
        const { isUndecided, ...record } = bytes ? decodeJson(key, bytes, streamSchema) : fresh;
        return isUndecided ? encodeJson(streamSchema.parse({ ...record, signal: kind })) : undefined;
      });
      stream = await this.read(key);
    }
    if (stream.signal === kind) return stream;
    throw new RequestError(
      400,
      'wrong_signal',
      `The stream ${quote(name)} holds ${kindNames[stream.signal]}, not ${kindNames[kind]}. Name another in X-P-Stream.`,
    );
  }

  /** Sets the given settings, and removes those given as undefined. Undefined for an unknown stream. */
  async updateSettings(name: string, changes: Partial<StreamSettings>): Promise<Stream | undefined> {
    const key = recordKey(name);
    await updateObject(this.store, key, (bytes) => {
      const stream = bytes && decodeJson(key, bytes, streamSchema);
      return (
        stream && encodeJson(streamSchema.parse({ ...stream, settings: { ...stream.settings, ...changes } }))
      );
    });
    return this.read(key);
  }

  private async read(key: string): Promise<Stream | undefined> {
    // A file manager may leave files of its own in the folder.
    const object = key.endsWith('.json') ? await this.store.get(key) : undefined;
    if (!object) return undefined;
    const stream = decodeJson(key, object.bytes, streamSchema);
    this.cache.set(stream.name, { stream, readAt: this.clock.now() });
    return stream;
  }
}

function recordKey(name: string): string {
  return `${prefixes.streams}${foldedName(name)}.json`;
}
