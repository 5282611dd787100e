import { randomUUID } from 'node:crypto';
import { mkdir, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import pMap from 'p-map';
import { RequestError, UnavailableError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { prefixes } from '../store/layout.ts';
import type { ListedObject, ObjectStore } from '../store/object-store.ts';

export type SizedObject = Pick<ListedObject, 'key' | 'size'>;

/** Puts a store's data files where DuckDB can read them. */
export interface FileSource {
  /** Holds every path that a lease gives. */
  readonly folder: string;
  /** `objects` are distinct, and under `prefixes.tables`. */
  lease(objects: readonly SizedObject[], signal: AbortSignal): Promise<FileLease>;
}

export interface FileLease {
  /** Absolute, and valid until `release`. */
  pathOf(key: string): string;
  release(): Promise<void>;
}

export interface ScratchOptions {
  /** Where fetched files go. By default, in the system's temporary folder. */
  readonly scratchFolder?: string;
  readonly maxScratchBytes?: number;
}

const FETCH_CONCURRENCY = 16;
/** With the concurrency, this bounds the memory that fetching takes. */
const RANGE_BYTES = 8 * 2 ** 20;

/** Files are read in place when the store is a folder, and otherwise fetched for the length of a lease. */
export function fileSourceOf(store: ObjectStore, options: ScratchOptions = {}): FileSource {
  const localPath = store.localPath?.bind(store);
  if (!localPath) return new ScratchFiles(store, options);
  const pathOf = (key: string): string => resolve(localPath(key));
  return {
    folder: dirname(pathOf(`${prefixes.tables}any`)),
    lease: async () => ({ pathOf, release: async () => {} }),
  };
}

class ScratchFiles implements FileSource {
  readonly folder: string;
  private readonly maxBytes: number;
  private leasedBytes = 0;

  constructor(
    private readonly store: ObjectStore,
    options: ScratchOptions,
  ) {
    this.folder = resolve(options.scratchFolder ?? join(tmpdir(), 'lakelet-files'));
    this.maxBytes = options.maxScratchBytes ?? queryLimits.maxScratchBytes;
  }

  async lease(objects: readonly SizedObject[], signal: AbortSignal): Promise<FileLease> {
    const bytes = objects.reduce((sum, { size }) => sum + size, 0);
    this.reserve(bytes);
    const folder = join(this.folder, randomUUID());
    const positions = new Map(objects.map(({ key }, position) => [key, position]));
    const pathOf = (key: string): string => join(folder, `${positions.get(key)}.parquet`);
    const release = async (): Promise<void> => {
      this.leasedBytes -= bytes;
      await rm(folder, { recursive: true, force: true });
    };
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await this.fetchAll(objects, pathOf, signal);
    } catch (error) {
      await release();
      throw error;
    }
    return { pathOf, release };
  }

  private reserve(bytes: number): void {
    if (bytes > this.maxBytes) {
      throw new RequestError(
        400,
        'scan_too_large',
        `The query needs ${bytes} bytes of files, and DuckDB has room for ${this.maxBytes}. Narrow its time range, or run it on Athena.`,
      );
    }
    if (this.leasedBytes + bytes > this.maxBytes) {
      throw new UnavailableError("Other queries' files fill DuckDB's scratch folder.");
    }
    this.leasedBytes += bytes;
  }

  /** Settles only when no fetch is still writing, so that the folder can then be removed. */
  private async fetchAll(
    objects: readonly SizedObject[],
    pathOf: (key: string) => string,
    signal: AbortSignal,
  ): Promise<void> {
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, failed.signal]);
    await pMap(
      objects,
      (object) => this.fetch(object, pathOf(object.key), stop).catch((error: unknown) => failed.abort(error)),
      { concurrency: FETCH_CONCURRENCY },
    );
    stop.throwIfAborted();
  }

  private async fetch({ key, size }: SizedObject, path: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const file = await open(path, 'wx');
    try {
      for (let start = 0; start < size; start += RANGE_BYTES) {
        signal.throwIfAborted();
        const bytes = await this.store.getRange(key, start, Math.min(size, start + RANGE_BYTES));
        if (!bytes) throw new UnavailableError(`The data file ${key} is missing.`);
        await file.appendFile(bytes);
      }
    } finally {
      await file.close();
    }
  }
}
