import { createHash } from 'node:crypto';
import { readFileSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { link, readdir, readFile, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pMapIterable } from 'p-map';
import { quote, systemCodeOf } from '../errors.ts';
import type { ListedObject, ObjectStore, StoredObject } from '../store/object-store.ts';
import { type DataFolder, localFolderName } from './data-folder.ts';
import {
  makeDurableFolder,
  readRange,
  rethrowAsDiskFailure,
  syncFolder,
  undefinedIfMissing,
  withPartialFile,
} from './disk.ts';
import { withThreadLock } from './thread-lock.ts';

/** `delete` may tidy a folder away between our making it and filling it. */
const maxLinkAttempts = 20;

/** Reading this much in place takes less time than handing the work to other threads. */
const maxBlockingBytes = 16 * 1024;

/** Every query reads a stream's record, and looks for a commit that is seldom there. */
async function readWhole(path: string): Promise<Buffer | undefined> {
  // A caller that reads in a loop still lets timers and other requests in.
  await setImmediate();
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size === undefined) return undefined;
  return size <= maxBlockingBytes ? readFileSync(path) : readFile(path);
}

/**
 * An object store in a prepared data folder, a file per object.
 * Each thread of the one process that holds the folder's lock may have its own.
 */
export class FolderStore implements ObjectStore {
  constructor(private readonly folder: DataFolder) {}

  localPath(key: string): string {
    if (!isKey(key)) throw new Error(`${quote(key)} is not a key: it must be a path inside the store.`);
    return join(this.folder.root, key);
  }

  async get(key: string): Promise<StoredObject | undefined> {
    const bytes = await readWhole(this.localPath(key)).catch(undefinedIfMissing);
    return bytes && { bytes, etag: etagOf(bytes) };
  }

  async getRange(key: string, start: number, end: number): Promise<Uint8Array | undefined> {
    return readRange(this.localPath(key), start, end).catch(undefinedIfMissing);
  }

  async *list(prefix: string, startAfter = ''): AsyncIterable<ListedObject> {
    const folderKey = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    if (folderKey && !isKey(folderKey.slice(0, -1))) return;
    const keys = this.keysUnder(folderKey, prefix, Buffer.from(startAfter));
    for await (const object of pMapIterable(keys, (key) => this.describe(key), { concurrency: 8 })) {
      if (object) yield object;
    }
  }

  async putIfAbsent(key: string, bytes: Uint8Array): Promise<boolean> {
    const path = this.localPath(key);
    return this.put(path, bytes, (partial) => linkIfAbsent(partial, path));
  }

  async putIfMatch(key: string, bytes: Uint8Array, etag: string): Promise<boolean> {
    const path = this.localPath(key);
    return this.put(path, bytes, (partial) =>
      withThreadLock(() => {
        if (etagOf(readFileSync(path)) !== etag) return false;
        renameSync(partial, path);
        return true;
      }).catch((error: unknown) => undefinedIfMissing(error) ?? false),
    );
  }

  async delete(keys: readonly string[]): Promise<void> {
    const paths = keys.map((key) => this.localPath(key));
    // Under the lock, or a `putIfMatch` that has compared already would bring the object back.
    for (const path of paths) await withThreadLock(() => unlinkSync(path)).catch(undefinedIfMissing);
    for (const folder of new Set(paths.map((path) => dirname(path)))) await this.tidy(folder);
  }

  private put(
    path: string,
    bytes: Uint8Array,
    publish: (partial: string) => Promise<boolean>,
  ): Promise<boolean> {
    return withPartialFile(this.folder.partial, bytes, async (partial) => {
      const written = await publish(partial);
      // A loser syncs too: it goes on to rely on the winner's object, which may not be durable yet.
      await syncFolder(dirname(path)).catch(undefinedIfMissing);
      return written;
    }).catch(rethrowAsDiskFailure);
  }

  /** Removes `folder` and its parents while they are empty, and syncs the first that stays. */
  private async tidy(folder: string): Promise<void> {
    let kept = folder;
    while (kept !== this.folder.root && (await removeIfEmpty(kept))) kept = dirname(kept);
    await syncFolder(kept).catch(undefinedIfMissing);
  }

  private async *keysUnder(folderKey: string, prefix: string, startAfter: Buffer): AsyncIterable<string> {
    const path = join(this.folder.root, folderKey);
    const entries = (await readdir(path, { withFileTypes: true }).catch(undefinedIfMissing)) ?? [];
    // With its slash, a folder sorts where its keys do: `a.b`, `a/b`, `a0`.
    const children = entries
      .filter(({ name }) => (folderKey + name).startsWith(prefix) && isKey(folderKey + name))
      .map((entry) => Buffer.from(folderKey + entry.name + (entry.isDirectory() ? '/' : '')))
      .sort(Buffer.compare);
    for (const child of children) {
      const key = child.toString();
      if (!key.endsWith('/')) {
        if (child.compare(startAfter) > 0) yield key;
      } else if (child.compare(startAfter.subarray(0, child.length)) >= 0) {
        yield* this.keysUnder(key, prefix, startAfter);
      }
    }
  }

  private async describe(key: string): Promise<ListedObject | undefined> {
    const stats = await stat(this.localPath(key)).catch(undefinedIfMissing);
    return stats?.isFile() ? { key, size: stats.size, modifiedAt: Math.floor(stats.mtimeMs) } : undefined;
  }
}

function isKey(key: string): boolean {
  const segments = key.split('/');
  return (
    segments[0]?.toLowerCase() !== localFolderName &&
    segments.every((segment) => !/^\.{0,2}$|[\\\0]/.test(segment))
  );
}

function etagOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('base64url');
}

/** A hard link, unlike a rename, fails when its name is taken. */
async function linkIfAbsent(partial: string, path: string): Promise<boolean> {
  for (let attempt = 1; ; attempt++) {
    try {
      if (attempt > 1) await makeDurableFolder(dirname(path));
      await link(partial, path);
      return true;
    } catch (error) {
      if (systemCodeOf(error) === 'EEXIST') return false;
      if (systemCodeOf(error) !== 'ENOENT' || attempt === maxLinkAttempts) throw error;
    }
  }
}

function removeIfEmpty(folder: string): Promise<boolean> {
  return rmdir(folder).then(
    () => true,
    () => false,
  );
}
