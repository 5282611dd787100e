import type { DeltaTable } from '../table/delta-table.ts';
import type { DataFile } from '../table/snapshot.ts';

/** Undefined takes a tag away. */
export type Tags = Readonly<Record<string, string | undefined>>;

/** Changes some tags of files, by path, in one commit. Their other tags stay as the latest commit left them. */
export async function retag(
  table: DeltaTable,
  operation: string,
  changes: ReadonlyMap<string, Tags>,
): Promise<void> {
  if (changes.size === 0) return;
  await table.commit(({ files }) => {
    const add = [...changes].flatMap(([path, tags]) => {
      // Adding a file that has been removed meanwhile would bring its rows back.
      const live = files.get(path);
      return live ? [withTags(live, tags)] : [];
    });
    return add.length > 0 ? { operation, dataChange: false, add } : undefined;
  });
}

export function withTags(file: DataFile, changes: Tags): DataFile {
  const entries = Object.entries({ ...file.tags, ...changes }).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  return { ...file, tags: entries.length > 0 ? Object.fromEntries(entries) : undefined };
}
