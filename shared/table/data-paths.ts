import { randomUUID } from 'node:crypto';
import { UnavailableError } from '../errors.ts';
import { partitionLimits } from '../limits.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { NULL_PARTITION } from './partition-values.ts';
import type { DataFile, Snapshot } from './snapshot.ts';

/** Names a table's new files. Folders are for people: readers take a file's partition from the log. */
export class DataPaths {
  private readonly customNames: readonly string[];
  /** The folders in use, by their names in lower case. */
  private readonly folders = new Map<string, string>();

  constructor({ schema, files, tombstones }: Snapshot) {
    this.customNames = schema.partitionColumns.slice(1);
    if (this.customNames.length === 0) return;
    for (const path of [...tombstones.keys(), ...files.keys()]) {
      for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1))
        this.use(path.slice(0, end));
    }
  }

  /** A path that no file has had, in its partition's folder. */
  next(partitionValues: DataFile['partitionValues']): string {
    let folder = `p_date=${partitionValues.p_date}`;
    for (const name of this.customNames) {
      const value = partitionValues[name];
      const start = `${folder}/${name}=`;
      folder = start + (value ? escaped(value, /[^\w-]/gu) : NULL_PARTITION);
      // Some disks take `Linux` and `linux` for one folder, so the later of the two has its letters escaped too.
      if (value && !this.use(folder)) folder = start + escaped(value, /[^\d_-]/gu);
    }
    return `${folder}/${randomUUID()}.parquet`;
  }

  /** False when the folder is in use in another case. */
  private use(folder: string): boolean {
    const folded = folder.toLowerCase();
    if (!this.folders.has(folded)) this.folders.set(folded, folder);
    return this.folders.get(folded) === folder;
  }
}

/** Percent-encoded, and cut after a whole character. Long values that start alike may share a folder. */
function escaped(value: string, unsafe: RegExp): string {
  let text = '';
  for (const character of value) {
    const part = character.replace(unsafe, (it) =>
      Buffer.from(it).toString('hex').toUpperCase().replace(/../g, '%$&'),
    );
    if (text.length + part.length > partitionLimits.maxFolderValueLength) break;
    text += part;
  }
  return text;
}

/** Stores a file under a new path. Only a retry's own first attempt can have taken that, so check that it did. */
export async function putDataFile(store: ObjectStore, key: string, bytes: Uint8Array): Promise<void> {
  if ((await store.putIfAbsent(key, bytes)) || (await store.getRange(key, 0, 1))) return;
  throw new UnavailableError(`The store refused ${key}, though nothing is there.`);
}
