import * as z from 'zod';
import { type Clock, systemClock } from '../clock.ts';
import { RequestError } from '../errors.ts';
import { accessLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import { CachedRead } from './cached-read.ts';
import { hasHash, hashOf, idInKey, newKeyText } from './key-text.ts';
import { roles } from './roles.ts';

/** Unknown fields survive an update, since a later version may have set them. */
const keySchema = z.looseObject({
  id: z.string(),
  sha256: z.string().regex(/^[0-9a-f]{64}$/),
  name: z.string(),
  role: z.enum(roles),
  streams: z.array(z.string()).optional(),
  createdAt: z.number(),
  createdBy: z.string(),
  expiresAt: z.number().optional(),
  requestsPerMinute: z.number().optional(),
});
const keyringSchema = z.looseObject({ formatVersion: z.literal(1), keys: z.array(keySchema) });

export type ApiKey = z.infer<typeof keySchema>;
export type KeyChanges = Partial<Pick<ApiKey, 'name' | 'expiresAt' | 'requestsPerMinute'>>;
export type NewKey = KeyChanges & Pick<ApiKey, 'name' | 'role' | 'streams' | 'createdBy'>;

/** One object holds every key, so that a made-up id costs no request and no memory of its own. */
const KEYRING = `${prefixes.keys}keyring.json`;

export interface ApiKeysOptions {
  /** Whether other processes check these keys too. */
  readonly isShared?: boolean;
  readonly clock?: Clock;
}

/** The API keys of one store. A change holds at once here, and within `keyCacheMs` in other processes. */
export class ApiKeys {
  private readonly byId: CachedRead<ReadonlyMap<string, ApiKey>>;
  private readonly isShared: boolean;
  private readonly clock: Clock;
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: ObjectStore,
    { isShared = false, clock = systemClock }: ApiKeysOptions = {},
  ) {
    this.isShared = isShared;
    this.clock = clock;
    this.byId = new CachedRead(async () => new Map((await this.list()).map((key) => [key.id, key])), clock);
  }

  /** The key whose text this is, if any. Throws a 401 `RequestError` for one that has expired. */
  async check(text: string): Promise<ApiKey | undefined> {
    const id = idInKey(text);
    if (!id) return undefined;
    const key = (await this.byId.get(accessLimits.keyCacheMs)).get(id) ?? (await this.byId.get()).get(id);
    if (!key || !hasHash(text, key.sha256)) return undefined;
    if (this.hasExpired(key)) throw new RequestError(401, 'expired_key', 'The key has expired.');
    return key;
  }

  hasExpired({ expiresAt = Number.POSITIVE_INFINITY }: KeyChanges): boolean {
    return expiresAt <= this.clock.now();
  }

  /** Freshly read, the oldest first. */
  async list(): Promise<ApiKey[]> {
    return decodeKeyring((await this.store.get(KEYRING))?.bytes).keys;
  }

  /** The text is kept nowhere. By the time that this resolves, it works in every process. */
  async create(settings: NewKey): Promise<{ key: ApiKey; text: string }> {
    const { id, text } = newKeyText();
    const key = { ...settings, id, sha256: hashOf(text), createdAt: Math.floor(this.clock.now()) };
    await this.change((keys) => {
      if (keys.some((other) => other.id === id)) return undefined;
      if (encodeJson([...keys, key]).length <= accessLimits.maxKeyringBytes) return [...keys, key];
      throw new RequestError(409, 'too_many_keys', 'There is no room for another key. Revoke some first.');
    });
    // After this long, an unknown id makes any process read again.
    if (this.isShared) await this.clock.sleep(accessLimits.minRereadMs);
    return { key, text };
  }

  /** Sets the given fields, and removes those given as undefined. Undefined for an unknown key. */
  async update(id: string, changes: KeyChanges): Promise<ApiKey | undefined> {
    const old = await this.replace(id, (key) => [{ ...key, ...changes }]);
    return old && { ...old, ...changes };
  }

  /** Removes a key for good, and returns it. Undefined for an unknown key. */
  revoke(id: string): Promise<ApiKey | undefined> {
    return this.replace(id, () => []);
  }

  private async replace(id: string, successors: (key: ApiKey) => ApiKey[]): Promise<ApiKey | undefined> {
    let replaced: ApiKey | undefined;
    await this.change((keys) => {
      const found = keys.find((key) => key.id === id);
      // A retry may meet its own removal.
      replaced = found ?? replaced;
      return found && keys.flatMap((key) => (key === found ? successors(key) : key));
    });
    return replaced;
  }

  /** One at a time, so that this process's changes do not race one another for the object. */
  private change(edit: (keys: readonly ApiKey[]) => ApiKey[] | undefined): Promise<void> {
    const write = (): Promise<void> =>
      updateObject(this.store, KEYRING, (bytes) => {
        const keyring = decodeKeyring(bytes);
        const keys = edit(keyring.keys);
        return keys && encodeJson({ ...keyring, keys });
      }).finally(() => this.byId.forget());
    const change = this.lastChange.then(write, write);
    this.lastChange = change;
    return change;
  }
}

function decodeKeyring(bytes: Uint8Array | undefined): z.infer<typeof keyringSchema> {
  return bytes ? decodeJson(KEYRING, bytes, keyringSchema) : { formatVersion: 1, keys: [] };
}
