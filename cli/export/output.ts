import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { messageOf, systemCodeOf } from '../../shared/errors.ts';
import { CommandError } from '../command-error.ts';

export interface Output {
  /** Takes a gzipped page. Resolves to false when the reader has left, as `head` does. */
  write(page: Buffer): Promise<boolean>;
  close(isComplete: boolean): Promise<void>;
}

const standardOutput: Output = {
  // The command's entry point reports a failure of standard output.
  write: (page) =>
    new Promise((resolve) => process.stdout.write(gunzipSync(page), (error) => resolve(!error))),
  close: async () => {},
};

/** A file gets its name only when it is complete, so that half an export never passes for a whole one. */
export async function openOutput(path: string | undefined): Promise<Output> {
  if (path === undefined || path === '-') return standardOutput;
  const failed = (cause: unknown): never => {
    const reason = systemCodeOf(cause) === 'ENOENT' ? 'its folder does not exist' : messageOf(cause);
    throw new CommandError(`Could not write ${path}: ${reason}.`, { cause });
  };
  const existing = await stat(path).catch(() => undefined);
  // A pipe or a device must be written to, and not replaced.
  const isInPlace = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? await realpath(path) : path;
  const partial = isInPlace ? path : `${target}.partial`;
  const file = await open(partial, 'w', existing?.mode).catch(failed);
  const isGzipped = /\.gz$/i.test(path);
  let isEmpty = true;
  return {
    async write(page) {
      await file.writeFile(isGzipped ? page : gunzipSync(page)).catch(failed);
      isEmpty = false;
      return true;
    },
    async close(isComplete) {
      if (isComplete && isGzipped && isEmpty) await file.writeFile(gzipSync('')).catch(failed);
      await file.close().catch(failed);
      if (!isInPlace) await (isComplete ? rename(partial, target) : rm(partial)).catch(failed);
    },
  };
}
