import * as z from 'zod';
import { FormatError } from '../errors.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import type { Action } from './actions.ts';
import { decodeCheckpoint, encodeCheckpoint } from './checkpoint-file.ts';
import { decodeCommit, encodeCommit } from './commit-file.ts';
import { checkpointKey, commitKey, logPrefix, parseLogKey, pointerKey } from './log-keys.ts';

const pointerSchema = z.object({ version: z.int().nonnegative() });

/** The files of one table's `_delta_log/`. It remembers nothing. */
export class DeltaLog {
  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  /** The commits from version `first` up to `last`, or up to the first that does not exist. */
  async readCommits(first: number, last = Number.POSITIVE_INFINITY): Promise<Action[][]> {
    const commits: Action[][] = [];
    // Usually nothing is new, which one request shows. The more there is, the more are read at once.
    for (let atOnce = 1; first + commits.length <= last; atOnce = Math.min(2 * atOnce, 8)) {
      const next = first + commits.length;
      const length = Math.min(atOnce, last - next + 1);
      const keys = Array.from({ length }, (_, index) => commitKey(this.folder, next + index));
      const objects = await Promise.all(keys.map((key) => this.store.get(key)));
      for (const [index, key] of keys.entries()) {
        const object = objects[index];
        if (!object) return commits;
        commits.push(decodeCommit(key, object.bytes));
      }
    }
    return commits;
  }

  /** False when another writer took the version. */
  async writeCommit(version: number, actions: readonly Action[]): Promise<boolean> {
    const key = commitKey(this.folder, version);
    const bytes = encodeCommit(actions);
    if (await this.store.putIfAbsent(key, bytes)) return true;
    // A retry after a lost response is refused because of its own first attempt.
    const winner = await this.store.get(key);
    return winner !== undefined && Buffer.compare(winner.bytes, bytes) === 0;
  }

  /** The version of the latest checkpoint, or -1. */
  async readPointer(): Promise<number> {
    return this.versionIn((await this.store.get(pointerKey(this.folder)))?.bytes);
  }

  async readCheckpoint(version: number): Promise<Action[]> {
    const key = checkpointKey(this.folder, version);
    const object = await this.store.get(key);
    if (!object) throw new FormatError(`${key} is missing, though _last_checkpoint names it.`);
    return decodeCheckpoint(key, object.bytes);
  }

  /** The checkpoint comes before the pointer to it, and the pointer only moves forward. */
  async writeCheckpoint(version: number, actions: readonly Action[]): Promise<void> {
    await this.store.putIfAbsent(checkpointKey(this.folder, version), encodeCheckpoint(actions));
    await updateObject(this.store, pointerKey(this.folder), (bytes) =>
      this.versionIn(bytes) < version ? encodeJson({ version, size: actions.length }) : undefined,
    );
  }

  /** For a table with no pointer and no first commit: to call a damaged one new would orphan its files. */
  async checkIsNew(): Promise<void> {
    for await (const { key } of this.store.list(logPrefix(this.folder))) {
      const entry = parseLogKey(key);
      if (!entry) continue;
      // Another writer may have made the table just now.
      if (entry.version === 0 || (await this.store.get(commitKey(this.folder, 0)))) return;
      throw new FormatError(`${logPrefix(this.folder)} has neither a first commit nor _last_checkpoint.`);
    }
  }

  private versionIn(pointer: Uint8Array | undefined): number {
    return pointer ? decodeJson(pointerKey(this.folder), pointer, pointerSchema).version : -1;
  }
}
