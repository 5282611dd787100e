import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { DiskCache } from '../hot-tier/disk-cache.ts';
import { queryLimits } from '../limits.ts';
import { prefixes } from '../store/layout.ts';
import type { ListedObject, ObjectStore } from '../store/object-store.ts';

export type SizedObject = Pick<ListedObject, 'key' | 'size'>;

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Puts a store's table files, which are under `prefixes.tables` and never change, where DuckDB can read them. */
export interface FileSource {
  /** Holds every path that a lease gives. */
  readonly folder: string;
  /** The most that one lease can hold. */
  readonly sizeBytes: number;
  /** Whether a lease would fetch nothing for it. */
  has(object: SizedObject): boolean;
  /** `objects` are distinct. */
  lease(objects: readonly SizedObject[], signal: AbortSignal): Promise<FileLease>;
  /** For a file that we read ourselves, such as an index. Undefined when there is no such object. */
  read(object: SizedObject, range?: ByteRange): Promise<Uint8Array | undefined>;
}

export interface FileLease {
  /** Absolute, and valid until `release`. */
  pathOf(key: string): string;
  /** Releases copies that proved unreadable, and drops those that nobody else holds, to be fetched again. */
  discard(): Promise<void>;
  release(): Promise<void>;
}

export interface ScratchOptions {
  /** Where fetched files go. By default, in the system's temporary folder. */
  readonly scratchFolder?: string;
  readonly maxScratchBytes?: number;
}

/** Files are read in place when the store is a folder, and otherwise fetched for the length of a lease. */
export function fileSourceOf(store: ObjectStore, options: ScratchOptions = {}): FileSource {
  const localPath = store.localPath?.bind(store);
  if (!localPath) {
    return new DiskCache(store, {
      folder: options.scratchFolder ?? join(tmpdir(), 'lakelet-files'),
      sizeBytes: options.maxScratchBytes ?? queryLimits.maxScratchBytes,
      keepsFiles: false,
    });
  }
  const pathOf = (key: string): string => resolve(localPath(key));
  const nothing = async (): Promise<void> => {};
  return {
    folder: dirname(pathOf(`${prefixes.tables}any`)),
    sizeBytes: Number.POSITIVE_INFINITY,
    has: () => true,
    lease: async () => ({ pathOf, discard: nothing, release: nothing }),
    read: ({ key, size }, range) => store.getRange(key, range?.start ?? 0, range?.end ?? size),
  };
}
