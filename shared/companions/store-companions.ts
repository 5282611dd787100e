import type { ObjectStore } from '../store/object-store.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { BuiltCompanion } from './companion-kind.ts';
import { companionKindsOf } from './companion-kinds.ts';
import { companionPath, companionTag } from './companion-tags.ts';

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

/** Where a data file's companions may be, for when its entry is no longer at hand. */
export function possibleCompanionPaths(dataPath: string, signal: StreamKind): string[] {
  return companionKindsOf(signal).flatMap(({ name, version }) =>
    Array.from({ length: version }, (_, index) => companionPath(dataPath, { name, version: index + 1 })),
  );
}
