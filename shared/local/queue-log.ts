import { randomBytes } from 'node:crypto';
import { statfsSync, writevSync } from 'node:fs';
import { type FileHandle, open, readdir, readFile, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { UnavailableError } from '../errors.ts';
import { batchLimits, localLimits } from '../limits.ts';
import { diskFailure, diskFullMessage, syncFolder } from './disk.ts';
import { encodeHeader, findRecords, type QueueRecord } from './queue-record.ts';

const extension = '.queue';

interface Append {
  readonly payload: Uint8Array;
  resolve(record: QueueRecord): void;
  reject(error: unknown): void;
}

interface OpenSegment {
  readonly path: string;
  readonly file: FileHandle;
  readonly openedAt: number;
  size: number;
}

export function segmentName(stem: string): string {
  return stem + extension;
}

export function newSegmentName(): string {
  return segmentName(`${Date.now()}-${randomBytes(4).toString('hex')}`);
}

/** The names of the queue files in a folder, oldest first. */
export async function segmentsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => name.endsWith(extension)).sort();
}

/**
 * Each call through the thread pool waits twice for a processor, which on a busy machine takes longer than a small
 * write to the page cache does. So only the sync goes there, and large writes. Returns the bytes written.
 */
async function writeChunks(file: FileHandle, chunks: Uint8Array[], size: number): Promise<number> {
  if (size <= batchLimits.maxBlockingWriteBytes) return writevSync(file.fd, chunks);
  return (await file.writev(chunks)).bytesWritten;
}

/**
 * Records appended to files, called segments. Whatever arrives during one sync shares the next, so the
 * cost of a record falls as the load rises. A segment is deleted when all its records are released.
 */
export class QueueLog {
  /** How many records each segment still holds, by path. */
  private readonly held = new Map<string, number>();
  private waiting: Append[] = [];
  private current: OpenSegment | undefined;
  /** The end of a chain that runs writes and deletions of `current` one at a time. */
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly folder: string) {}

  /** Takes over a segment that is in the folder already, and returns its records. */
  async adopt(name: string): Promise<QueueRecord[]> {
    const path = join(this.folder, name);
    const records = findRecords(path, await readFile(path), Date.now());
    if (records.length === 0) await unlink(path);
    else this.held.set(path, records.length);
    return records;
  }

  /** Resolves when the record is durable. A failure is an `UnavailableError`. */
  append(payload: Uint8Array): Promise<QueueRecord> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ payload, resolve, reject }) === 1) void this.inTurn(() => this.writeWaiting());
    });
  }

  /** The records are no longer needed. They may still come back after a crash. */
  async release(records: readonly QueueRecord[]): Promise<void> {
    for (const { path } of records) this.held.set(path, (this.held.get(path) ?? 1) - 1);
    for (const path of new Set(records.map((record) => record.path))) {
      if (this.held.get(path) !== 0) continue;
      if (path === this.current?.path) await this.inTurn(() => this.deleteIfSpent(path));
      else await this.deleteIfSpent(path);
    }
  }

  close(): Promise<void> {
    return this.inTurn(() => this.closeCurrent());
  }

  /** `step` must not reject. */
  private inTurn(step: () => Promise<void>): Promise<void> {
    this.turn = this.turn.then(step);
    return this.turn;
  }

  private async writeWaiting(): Promise<void> {
    const appends = this.waiting;
    this.waiting = [];
    try {
      await this.write(appends);
    } catch (error) {
      await this.abandonCurrent();
      for (const { reject } of appends) reject(diskFailure(error));
    }
  }

  private async write(appends: readonly Append[]): Promise<void> {
    const acceptedAt = Date.now();
    const records = appends.map((append) => ({ append, header: encodeHeader(append.payload, acceptedAt) }));
    const chunks = records.flatMap(({ append, header }) => [header, append.payload]);
    const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    this.checkRoom(size);
    const segment = await this.writableSegment();
    // A write stops short, with no error, when the disk fills part of the way through it.
    if ((await writeChunks(segment.file, chunks, size)) < size) throw new UnavailableError(diskFullMessage);
    await Promise.all([segment.file.datasync(), segment.size === 0 && syncFolder(this.folder)]);

    const { path } = segment;
    this.held.set(path, (this.held.get(path) ?? 0) + appends.length);
    for (const { append, header } of records) {
      const start = segment.size;
      segment.size += header.length + append.payload.length;
      append.resolve({ path, start, end: segment.size, acceptedAt });
    }
  }

  /** A queue that filled the disk could never be emptied, since the writer needs room first. */
  private checkRoom(size: number): void {
    const { bavail, blocks, bsize } = statfsSync(this.folder);
    const reserve = Math.min(localLimits.reservedDiskBytes, (blocks * bsize) / 10);
    if (blocks > 0 && bavail * bsize < size + reserve) throw new UnavailableError(diskFullMessage);
  }

  private async writableSegment(): Promise<OpenSegment> {
    const { current } = this;
    const isYoung = current && performance.now() - current.openedAt < localLimits.maxSegmentAgeMs;
    if (isYoung && current.size < localLimits.maxSegmentBytes) return current;
    await this.closeCurrent();
    const path = join(this.folder, newSegmentName());
    this.current = { path, file: await open(path, 'wx'), openedAt: performance.now(), size: 0 };
    return this.current;
  }

  /** After a failed write or sync nobody knows what the file's end holds, so nothing may follow it. */
  private async abandonCurrent(): Promise<void> {
    const { current } = this;
    if (!current) return;
    // If this fails, refused batches may be delivered after a restart, which a failed send allows.
    await current.file.truncate(current.size).catch(() => {});
    await this.closeCurrent();
    await this.deleteIfSpent(current.path);
  }

  private async closeCurrent(): Promise<void> {
    const file = this.current?.file;
    this.current = undefined;
    // All that was acknowledged has been synced, so a failure to close loses nothing.
    await file?.close().catch(() => {});
  }

  private async deleteIfSpent(path: string): Promise<void> {
    if (this.held.get(path)) return;
    this.held.delete(path);
    if (path === this.current?.path) await this.closeCurrent();
    // A segment that stays is delivered again at the next start, and the writer skips what it has.
    await unlink(path).catch(() => {});
  }
}
