import type { ObjectStore } from '../store/object-store.ts';
import type { BuiltCompanion } from './companion-kind.ts';
import { companionDayFolder, companionPath, companionTag, dataFileKeyOf } from './companion-tags.ts';

/** Stores a data file's companions, and returns the tags that make them known. */
export async function putCompanions(
  store: ObjectStore,
  folder: string,
  dataPath: string,
  companions: readonly BuiltCompanion[],
): Promise<Record<string, string>> {
  const tags: [string, string][] = [];
  for (const { format, content } of companions) {
    const key = `${folder}${companionPath(dataPath, format)}`;
    // What is there already was made from the same rows, by an attempt that crashed or by another pass.
    const isOurs = !content || (await store.putIfAbsent(key, content.bytes));
    const bytes = isOurs ? content?.bytes : (await store.get(key))?.bytes;
    if (isOurs || bytes) tags.push(companionTag(format, bytes?.length ?? 0, content?.note));
  }
  return Object.fromEntries(tags);
}

/** The keys of whatever companions some data files have, for when their entries are no longer at hand. */
export async function findCompanions(
  store: ObjectStore,
  folder: string,
  dataPaths: readonly string[],
): Promise<string[]> {
  // A disk that ignores case may list a partition's folder in another case than the log has.
  const wanted = new Set(dataPaths.map((path) => `${folder}${path}`.toLowerCase()));
  const keys: string[] = [];
  for (const day of new Set(dataPaths.map(companionDayFolder))) {
    for await (const { key } of store.list(`${folder}${day}`))
      if (wanted.has(dataFileKeyOf(key).toLowerCase())) keys.push(key);
  }
  return keys;
}
