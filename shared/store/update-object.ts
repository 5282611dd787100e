import { UnavailableError } from '../errors.ts';
import { tableLimits } from '../limits.ts';
import type { ObjectStore } from './object-store.ts';

/**
 * Reads, changes and writes an object, starting again when another writer came between.
 * `change` gets undefined for a missing object, and returns undefined to leave things as they are.
 * It may meet its own earlier result, so it must be idempotent.
 */
export async function updateObject(
  store: ObjectStore,
  key: string,
  change: (current: Uint8Array | undefined) => Uint8Array | undefined,
): Promise<void> {
  for (let attempt = 0; attempt < tableLimits.maxCommitAttempts; attempt++) {
    const current = await store.get(key);
    const next = change(current?.bytes);
    if (!next) return;
    if (await (current ? store.putIfMatch(key, next, current.etag) : store.putIfAbsent(key, next))) return;
  }
  throw new UnavailableError(`Too many others are changing ${key}.`);
}
