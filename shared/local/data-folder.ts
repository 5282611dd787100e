import { readdir, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { makeDurableFolder } from './disk.ts';

/** The one top-level folder that a bucket does not have. No key may start with it. */
export const localFolderName = '_local';

/** Absolute paths in a data folder. Everything outside `_local` mirrors a bucket. */
export interface DataFolder {
  readonly root: string;
  /** Batches that were accepted and are not yet in a table. */
  readonly queue: string;
  readonly deadLetters: string;
  /** Files being written. They get their real name only when whole. */
  readonly partial: string;
  /** Where engines spill what does not fit in memory. */
  readonly scratch: string;
  readonly lock: string;
}

export function dataFolder(path: string): DataFolder {
  const root = resolve(path);
  const local = (name: string): string => join(root, localFolderName, name);
  return {
    root,
    queue: local('queue'),
    deadLetters: local('dead-letters'),
    partial: local('partial'),
    scratch: local('scratch'),
    lock: local('lock'),
  };
}

/** Makes the folders, and clears what an earlier server left half done. Call it holding the lock. */
export async function prepareDataFolder(folder: DataFolder): Promise<void> {
  const { queue, deadLetters, partial, scratch } = folder;
  for (const path of [queue, deadLetters, partial, scratch]) await makeDurableFolder(path);
  // The two folders themselves stay, since a full disk may have no room to make them again.
  for (const path of [partial, scratch])
    for (const name of await readdir(path)) await rm(join(path, name), { recursive: true, force: true });
}
