import { randomUUID } from 'node:crypto';
import { readSync, type Stats } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { asBuffer } from '../../shared/codec/byte-sink.ts';
import { isZstd } from '../../shared/codec/zstd.ts';
import { messageOf, systemCodeOf } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import { CommandError } from '../command-error.ts';

const BLOCK_BYTES = 256 * 1024;

const reasons: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder; name the files in it',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

/** A file's bytes, inflated, which can be read any number of times. What is appended after it opens is not seen. */
export class Input {
  /** Called with the share of the file that a reading has passed. */
  onProgress: (fraction: number) => void = () => {};

  private constructor(
    readonly name: string,
    /** Absolute. Undefined for a pipe. */
    readonly path: string | undefined,
    private readonly opened: Pick<Stats, 'size' | 'ino'>,
    /** What a pipe gave, in a file that has no name. */
    private readonly copy?: FileHandle,
  ) {}

  static async open(argument: string): Promise<Input> {
    const name = argument === '-' ? 'standard input' : argument;
    try {
      if (argument === '-') return await Input.copyOf(name, process.stdin);
      const file = await open(argument);
      try {
        const stats = await file.stat();
        if (stats.isFile()) return new Input(name, resolve(argument), stats);
        return await Input.copyOf(name, file.createReadStream({ autoClose: false }));
      } finally {
        await file.close();
      }
    } catch (cause) {
      throw unreadable(name, cause);
    }
  }

  private static async copyOf(name: string, pipe: AsyncIterable<Buffer>): Promise<Input> {
    const path = join(tmpdir(), `lakelet-import-${randomUUID()}`);
    const copy = await open(path, 'wx+', 0o600);
    // The system then frees it however this process ends.
    await rm(path);
    for await (const block of pipe) await copy.writeFile(block);
    return new Input(name, undefined, await copy.stat(), copy);
  }

  async *blocks(): AsyncGenerator<Buffer> {
    let file: FileHandle | undefined;
    try {
      file = this.copy ?? (await open(this.path ?? ''));
      if ((await file.stat()).ino !== this.opened.ino) throw new Error('it was replaced during the import');
      const stored = this.storedBlocks(file);
      const start = Buffer.alloc(4);
      await file.read(start, 0, start.length, 0);
      if (start[0] === 0x1f && start[1] === 0x8b) {
        const gunzip = createGunzip({ chunkSize: BLOCK_BYTES });
        yield* pipeline(Readable.from(stored, { objectMode: false }), gunzip, () => {});
        return;
      }
      for await (const block of isZstd(start) ? zstdBlocks(stored) : stored) {
        yield block;
        // Nothing else here lets a request that is under way move on.
        await setImmediate();
      }
    } catch (cause) {
      throw unreadable(this.name, cause);
    } finally {
      if (!this.copy) await file?.close();
    }
  }

  async close(): Promise<void> {
    await this.copy?.close();
  }

  /** Synchronous, since the zstd decoder takes nothing else. */
  private *storedBlocks({ fd }: FileHandle): Generator<Buffer> {
    for (let position = 0; position < this.opened.size; ) {
      const block = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, this.opened.size - position));
      const length = readSync(fd, block, 0, block.length, position);
      if (length === 0) throw new Error('it shrank while it was read');
      position += length;
      this.onProgress(position / this.opened.size);
      yield block.subarray(0, length);
    }
  }
}

/** The first `importLimits.headBytes`, or all if there are fewer. */
export async function headOf(blocks: AsyncIterable<Buffer>): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const block of blocks) {
    head = Buffer.concat([head, block]);
    if (head.length >= importLimits.headBytes) break;
  }
  return head.subarray(0, importLimits.headBytes);
}

async function* zstdBlocks(stored: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  let idleSteps = 0;
  for (const block of decoder.decodeStreaming(stored)) {
    // The library ignores errors, and then gives nothing for ever.
    idleSteps = block.length > 0 ? 0 : idleSteps + 1;
    if (idleSteps > 10_000) throw new Error('its zstd data is damaged');
    if (block.length > 0) yield asBuffer(block);
  }
}

function unreadable(name: string, cause: unknown): CommandError {
  const reason = reasons[systemCodeOf(cause) ?? ''] ?? messageOf(cause).replace(/\.$/, '');
  return new CommandError(`Could not read ${name}: ${reason}.`, { cause });
}
