import * as z from 'zod';
import { roles } from '../auth/roles.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { tailStateSchema } from './tail.ts';

/** What was learnt from a key when it was shown. The key itself is not kept. */
const holderSchema = z.object({
  id: z.string(),
  role: z.enum(roles),
  streams: z.array(z.string()).readonly().optional(),
  expiresAt: z.number().optional(),
  /** Of the admin key, which has no record that could be looked up. */
  sha256: z.string().optional(),
});
export type Holder = z.infer<typeof holderSchema>;

const recordSchema = z.object({
  formatVersion: z.literal(1),
  holder: holderSchema,
  connectedAt: z.number(),
  /** Set while a process is sending to it, whose memory alone then knows how far it has got. */
  isServed: z.boolean(),
  state: tailStateSchema.optional(),
});
export type ConnectionRecord = z.infer<typeof recordSchema>;

export interface ListedConnection {
  readonly id: string;
  /** False when only messages are left of it. */
  hasRecord: boolean;
  /** In the order in which they were sent. */
  readonly commandKeys: string[];
}

const FOLDER = `${prefixes.tail}connections/`;
const RECORD = 'connection.json';

/** The WebSocket connections of a deployment: a folder for each, with its record and its unanswered messages. */
export class ConnectionStore {
  constructor(private readonly store: ObjectStore) {}

  async add(id: string, holder: Holder): Promise<void> {
    const record: ConnectionRecord = { formatVersion: 1, holder, connectedAt: Date.now(), isServed: false };
    await this.store.putIfAbsent(keyOf(id, RECORD), encodeJson(record));
  }

  /** Gives the record as it was. Undefined when there is none. */
  async update(id: string, changes: Partial<ConnectionRecord>): Promise<ConnectionRecord | undefined> {
    const key = keyOf(id, RECORD);
    const object = await this.store.get(key);
    if (!object) return undefined;
    const record = decodeJson(key, object.bytes, recordSchema);
    // Only one process writes, so this fails only for a record that was just removed, or on its own retry.
    await this.store.putIfMatch(key, encodeJson({ ...record, ...changes }), object.etag);
    return record;
  }

  remove(id: string): Promise<void> {
    return this.store.delete([keyOf(id, RECORD)]);
  }

  async addCommand(id: string, sent: { atMs: number; requestId: string }, text: string): Promise<void> {
    const name = `${String(sent.atMs).padStart(15, '0')}-${Buffer.from(sent.requestId).toString('hex')}`;
    await this.store.putIfAbsent(keyOf(id, name), Buffer.from(text));
  }

  async takeCommands(keys: readonly string[]): Promise<string[]> {
    const objects = await Promise.all(keys.map((key) => this.store.get(key)));
    await this.store.delete(keys);
    return objects.flatMap((object) => (object ? Buffer.from(object.bytes).toString() : []));
  }

  /** One request shows every connection, and what each has sent. */
  async list(): Promise<ListedConnection[]> {
    const found = new Map<string, ListedConnection>();
    for await (const { key } of this.store.list(FOLDER)) {
      const [folder = '', name] = key.slice(FOLDER.length).split('/');
      const id = Buffer.from(folder, 'hex').toString();
      const connection = found.get(id) ?? { id, hasRecord: false, commandKeys: [] };
      found.set(id, connection);
      if (name === RECORD) connection.hasRecord = true;
      else connection.commandKeys.push(key);
    }
    return [...found.values()];
  }
}

/** AWS does not say which characters an id may hold. */
function keyOf(id: string, name: string): string {
  return `${FOLDER}${Buffer.from(id).toString('hex')}/${name}`;
}
