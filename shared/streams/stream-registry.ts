import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { type Clock, systemClock } from '../clock.ts';
import { quote, RequestError } from '../errors.ts';
import { streamLimits } from '../limits.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import { type Stream, type StreamRef, type StreamSettings, streamSchema } from './stream.ts';
import { checkStreamName, foldedName, isStreamName } from './stream-names.ts';
import { type DroppedTable, decodeRecord, encodeRecord, type StreamRecord } from './stream-record.ts';

const kindNames = { logs: 'logs', traces: 'traces', metrics: 'metrics', json: 'JSON events' } as const;

type Settings = Partial<StreamSettings>;

/** The streams of one store. */
export class StreamRegistry {
  private readonly cache = new Map<string, { stream?: Stream; readAt: number; turn: number }>();
  private reads = 0;

  constructor(
    private readonly store: ObjectStore,
    private readonly clock: Clock = systemClock,
  ) {}

  /** For ingest. Another process's change or deletion may take `streamLimits.cacheMs` to show. */
  async get(name: string): Promise<Stream | undefined> {
    const cached = this.cache.get(name);
    if (cached?.stream && this.clock.now() - cached.readAt < streamLimits.cacheMs) return cached.stream;
    return this.current(name);
  }

  /** As it was last read, however long ago. Good only for a guess. */
  lastKnown(name: string): Stream | undefined {
    return this.cache.get(name)?.stream;
  }

  /** Freshly read, as whatever shows a stream's rows needs it. */
  async current(name: string): Promise<Stream | undefined> {
    return (await this.record(name))?.stream;
  }

  /** Freshly read. Undefined for a name that was never used. */
  async record(name: string): Promise<StreamRecord | undefined> {
    return isStreamName(name) ? this.read(recordKey(name)) : undefined;
  }

  /** Every stream, freshly read, in order of name. With `onUnreadable`, a bad record is left out. */
  async list(onUnreadable?: (error: unknown) => void): Promise<Stream[]> {
    return (await this.records(onUnreadable)).flatMap(({ stream }) => stream ?? []);
  }

  /** As `list`, with the records of deleted streams too. */
  async records(onUnreadable?: (error: unknown) => void): Promise<StreamRecord[]> {
    const read = (key: string): Promise<StreamRecord | undefined> =>
      this.read(key).catch((error: unknown) => {
        if (!onUnreadable) throw error;
        onUnreadable(error);
        return undefined;
      });
    const records = await pMap(this.store.list(prefixes.streams), ({ key }) => read(key), {
      concurrency: 16,
    });
    return records.filter((record) => record !== undefined).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** With no `kind`, the stream's first write settles it. Undefined when the name is taken. */
  async create(name: string, kind: StreamKind | undefined, settings: Settings): Promise<Stream | undefined> {
    checkStreamName(name);
    const fresh = this.newStream(name, kind, settings);
    const stream = await this.update(name, (record) => (record.stream ? undefined : { stream: fresh }));
    return stream?.id === fresh.id ? stream : undefined;
  }

  /** The stream to write `kind` to, which is created, with `settings`, on first use. */
  async ensure(name: string, kind: StreamKind, settings: Settings = {}): Promise<Stream> {
    checkStreamName(name);
    const cached = await this.get(name);
    if (cached?.signal === kind && !cached.isUndecided) return cached;
    const stream = await this.settle(name, kind, settings);
    if (stream.signal === kind) return stream;
    throw new RequestError(
      400,
      'wrong_signal',
      `The stream ${quote(name)} holds ${kindNames[stream.signal]}, not ${kindNames[kind]}. Name another in X-P-Stream.`,
    );
  }

  /** The stream as it now is, which gets `kind` only if it is missing or undecided. */
  async settle(name: string, kind: StreamKind, settings: Settings = {}): Promise<Stream> {
    for (;;) {
      const stream = await this.update(name, (record) => {
        const { isUndecided, ...rest } = record.stream ?? this.newStream(name, undefined, settings);
        return isUndecided && { stream: { ...rest, signal: kind } };
      });
      if (stream && !stream.isUndecided) return stream;
    }
  }

  /**
   * Sets the given settings, and removes those given as undefined. `defaults` are set only where the stream has
   * none. Undefined for an unknown stream.
   */
  updateSettings(name: string, changes: Settings, defaults: Settings = {}): Promise<Stream | undefined> {
    return this.update(name, ({ stream }) => {
      const settings = { ...defaults, ...stream?.settings, ...changes };
      return stream && { stream: streamSchema.parse({ ...stream, settings }) };
    });
  }

  /** Leaves the table to upkeep. Does nothing to a later stream of the same name. */
  async delete({ name, id }: StreamRef): Promise<void> {
    await this.update(name, ({ stream, droppedTables }) => {
      if (stream?.id !== id) return undefined;
      const deletedAt = Math.floor(this.clock.now());
      const dropped = { id, deletedAt, emptySweeps: 0 };
      return { stream: undefined, lastDeletedAt: deletedAt, droppedTables: [...droppedTables, dropped] };
    });
  }

  /** Replaces a dropped table's entry, or with none, forgets the table. */
  async noteSweep(name: string, id: string, entry: DroppedTable | undefined): Promise<void> {
    await this.update(name, ({ droppedTables }) => ({
      droppedTables: droppedTables.flatMap((table) => (table.id === id ? (entry ?? []) : table)),
    }));
  }

  private newStream(name: string, kind: StreamKind | undefined, settings: Settings): Stream {
    const id = randomBytes(4).toString('hex');
    const signal = kind ? { signal: kind } : { signal: 'json', isUndecided: true };
    return streamSchema.parse({
      formatVersion: 1,
      name,
      id,
      ...signal,
      createdAt: this.clock.now(),
      settings,
    });
  }

  /** `change` must be idempotent, as in `updateObject`. Returns the stream as it is afterwards. */
  private async update(
    name: string,
    change: (record: StreamRecord) => Partial<StreamRecord> | undefined,
  ): Promise<Stream | undefined> {
    const key = recordKey(name);
    await updateObject(this.store, key, (bytes) => {
      const record = bytes ? decodeRecord(key, bytes) : { name, droppedTables: [] };
      const changes = change(record);
      return changes && encodeRecord({ ...record, ...changes });
    });
    return this.current(name);
  }

  private async read(key: string): Promise<StreamRecord | undefined> {
    const [turn, readAt] = [++this.reads, this.clock.now()];
    // A file manager may leave files of its own in the folder.
    const object = key.endsWith('.json') ? await this.store.get(key) : undefined;
    if (!object) return undefined;
    const record = decodeRecord(key, object.bytes);
    // A slow read that began before a deletion must not bring the stream back.
    if (turn > (this.cache.get(record.name)?.turn ?? 0))
      this.cache.set(record.name, { stream: record.stream, readAt, turn });
    return record;
  }
}

function recordKey(name: string): string {
  return `${prefixes.streams}${foldedName(name)}.json`;
}
