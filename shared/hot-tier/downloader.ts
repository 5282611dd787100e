import { setMaxListeners } from 'node:events';
import { type FileHandle, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import pMap from 'p-map';
import type { SizedObject } from '../duckdb/file-source.ts';
import { UnavailableError } from '../errors.ts';
import { hotTierLimits } from '../limits.ts';
import { Turns } from '../query/turns.ts';
import { PARTIAL_SUFFIX } from './cache-names.ts';

export interface DownloadSettings {
  readonly chunkBytes?: number;
  /** Ranged requests at once, over all files. */
  readonly concurrency?: number;
  /** For a disk that outlives a power cut, after which a renamed file could otherwise hold zeros. */
  readonly syncs?: boolean;
}

/** An `ObjectStore`. One that heeds the signal lets a download stop without waiting for its ranges. */
interface RangeSource {
  getRange(key: string, start: number, end: number, signal: AbortSignal): Promise<Uint8Array | undefined>;
}

/** Copies objects to files, in ranges. */
export class Downloader {
  private readonly settings: Required<DownloadSettings>;
  private readonly files: Turns;
  private readonly ranges: Turns;

  constructor(
    private readonly store: RangeSource,
    {
      chunkBytes = hotTierLimits.chunkBytes,
      concurrency = hotTierLimits.downloadConcurrency,
      syncs = false,
    }: DownloadSettings,
  ) {
    this.settings = { chunkBytes, concurrency, syncs };
    this.files = new Turns(concurrency);
    this.ranges = new Turns(concurrency);
  }

  /** Once this settles nothing is in flight, and `path` holds the whole object or no file is left. */
  download(object: SizedObject, path: string, signal: AbortSignal): Promise<void> {
    const partial = path + PARTIAL_SUFFIX;
    return this.files.run(async () => {
      await mkdir(dirname(path), { recursive: true, mode: 0o700 });
      const file = await open(partial, 'wx');
      try {
        await this.fill(file, object, signal).finally(() => file.close());
        await rename(partial, path);
      } catch (error) {
        await rm(partial, { force: true });
        throw error;
      }
    }, signal);
  }

  private async fill(file: FileHandle, object: SizedObject, signal: AbortSignal): Promise<void> {
    const { chunkBytes, concurrency, syncs } = this.settings;
    const stop = new AbortController();
    const leave = (): void => stop.abort(signal.reason);
    setMaxListeners(0, stop.signal);
    signal.throwIfAborted();
    signal.addEventListener('abort', leave);
    function* starts(): Iterable<number> {
      for (let start = 0; start < object.size && !stop.signal.aborted; start += chunkBytes) yield start;
    }
    // A failure stops the other ranges but does not outrun them, since they hold the file.
    const copy = (start: number): Promise<void> =>
      this.ranges
        .run(() => this.copy(file, object, start, stop.signal), stop.signal)
        .catch((error: unknown) => stop.abort(error));
    await pMap(starts(), copy, { concurrency });
    signal.removeEventListener('abort', leave);
    stop.signal.throwIfAborted();
    if (syncs) await file.datasync();
  }

  private async copy(
    file: FileHandle,
    { key, size }: SizedObject,
    start: number,
    signal: AbortSignal,
  ): Promise<void> {
    const end = Math.min(size, start + this.settings.chunkBytes);
    const bytes = await this.store.getRange(key, start, end, signal);
    if (!bytes) throw new MissingObjectError(`The data file ${key} is missing.`);
    if (bytes.length !== end - start)
      throw new MissingObjectError(`The data file ${key} is shorter than the table's log says.`);
    // A disk that is filling up takes part of a write, and fails only the next.
    for (let written = 0; written < bytes.length; )
      written += (await file.write(bytes, written, bytes.length - written, start + written)).bytesWritten;
  }
}

/** The store lacks the object, or part of it. Trying again cannot help. */
export class MissingObjectError extends UnavailableError {}
