import { randomUUID } from 'node:crypto';
import { UnavailableError } from '../errors.ts';
import type { ObjectStore } from '../store/object-store.ts';

/** A path that no file has had, in its partition's folder. `date` is the `p_date` value. */
export function newDataPath(date: string): string {
  return `p_date=${date}/${randomUUID()}.parquet`;
}

/** Stores a file under a new path. Only a retry's own first attempt can have taken that, so check that it did. */
export async function putDataFile(store: ObjectStore, key: string, bytes: Uint8Array): Promise<void> {
  if ((await store.putIfAbsent(key, bytes)) || (await store.getRange(key, 0, 1))) return;
  throw new UnavailableError(`The store refused ${key}, though nothing is there.`);
}
