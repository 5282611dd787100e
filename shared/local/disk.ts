import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { systemCodeOf, UnavailableError } from '../errors.ts';

export const diskFullMessage = 'The disk that holds the data folder is full. Free some space and try again.';

const messagesByCode: Readonly<Record<string, string>> = {
  ENOSPC: diskFullMessage,
  EDQUOT: diskFullMessage,
  EFBIG: 'The data folder is full: the server has reached its limit on the size of a file.',
  EROFS: 'The disk that holds the data folder is read-only.',
  EACCES: 'The server lacks permission to use its data folder.',
  EMFILE: 'The server has too many files open.',
};

/** Callers see the message, so it names no path. The cause does, and goes to the log. */
export function diskFailure(cause: unknown): UnavailableError {
  if (cause instanceof UnavailableError) return cause;
  // Node.js has no name for EDQUOT on some versions, and gives Linux's number for it.
  const code = systemCodeOf(cause)?.replace('Unknown system error -122', 'EDQUOT') ?? 'unknown error';
  const message = messagesByCode[code] ?? `The data folder could not be read or written (${code}).`;
  return new UnavailableError(message, { cause });
}

export function rethrowAsDiskFailure(cause: unknown): never {
  throw diskFailure(cause);
}

/** Whether an error means that no file has that path. */
export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG'].includes(systemCodeOf(error) ?? '');
}

export function undefinedIfMissing(error: unknown): undefined {
  if (isMissing(error)) return undefined;
  throw diskFailure(error);
}

export async function withFile<T>(
  path: string,
  flags: string,
  use: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** The bytes from `start` up to `end` or the file's end, in a buffer of their own. */
export function readRange(path: string, start: number, end: number): Promise<Uint8Array> {
  return withFile(path, 'r', async (file) => {
    const { size } = await file.stat();
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(end, size) - start));
    let filled = 0;
    while (filled < bytes.length) {
      const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, start + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return bytes.subarray(0, filled);
  });
}

/** Makes the names in a folder durable, which syncing their files does not. */
export async function syncFolder(path: string): Promise<void> {
  // Windows cannot sync a folder.
  if (process.platform !== 'win32') await withFile(path, 'r', (folder) => folder.sync());
}

/** Makes a folder and its parents, and syncs the name of each new one. */
export async function makeDurableFolder(path: string): Promise<void> {
  const firstMade = await mkdir(path, { recursive: true });
  if (firstMade === undefined) return;
  for (let made = path; made.length >= firstMade.length; made = dirname(made))
    await syncFolder(dirname(made));
}

/** Writes `bytes` durably to a file in `folder`, for `publish` to link or rename to its real name. */
export async function withPartialFile<T>(
  folder: string,
  bytes: Uint8Array,
  publish: (partialPath: string) => Promise<T>,
): Promise<T> {
  const path = join(folder, randomUUID());
  try {
    await withFile(path, 'wx', async (file) => {
      await file.writeFile(bytes);
      await file.sync();
    });
    return await publish(path);
  } finally {
    // It may have been renamed, or never made. Any other leftover is cleared at the next start.
    await unlink(path).catch(() => {});
  }
}
