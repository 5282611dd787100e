import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PARTIAL_SUFFIX, parseName } from './cache-names.ts';
import type { CachedFiles } from './cached-files.ts';

/** Enters what an earlier process left in `folder`, and clears what it left unfinished. Strays are not touched. */
export function restoreFiles(folder: string, books: CachedFiles): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (const name of readdirSync(folder)) {
    const isPartial = name.endsWith(PARTIAL_SUFFIX);
    const address = parseName(isPartial ? name.slice(0, -PARTIAL_SUFFIX.length) : name);
    const path = join(folder, name);
    const stats = address && lstatSync(path, { throwIfNoEntry: false });
    if (!address || !stats?.isFile()) continue;
    if (isPartial || stats.size !== address.size || books.find(address)) {
      rmSync(path, { force: true });
      continue;
    }
    const unit = books.hold(address, stats.mtimeMs);
    books.add({ ...address, path });
    books.release(unit);
  }
}
