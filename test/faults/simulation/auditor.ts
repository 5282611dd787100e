import type { Snapshot } from '../../../shared/table/snapshot.ts';
import type { MemoryStore } from '../../support/memory-store.ts';
import { isPrivate, type RowFiles } from './row-files.ts';

/** What a query may expect, fixed at the moment that it starts. */
export interface Promises {
  readonly written: readonly string[];
  readonly deleted: readonly string[];
}

/** Knows what was sent and what the system has promised, and throws when a snapshot says otherwise. */
export class Auditor {
  /** The rows of each request that was acknowledged. */
  readonly requests: (readonly string[])[] = [];
  /** Rows whose message a writer has finished with. */
  readonly written = new Set<string>();
  /** Rows that a finished deletion had to delete. */
  readonly deleted = new Set<string>();
  /** Rows that were sent before some deletion ended, and so may be gone. */
  readonly deletable = new Set<string>();
  isDeleting = false;

  constructor(
    private readonly objects: MemoryStore,
    private readonly rowFiles: RowFiles,
  ) {}

  promises(): Promises {
    return { written: [...this.written], deleted: [...this.deleted] };
  }

  /** Reads the files as they are now, which may be long after `snapshot` was taken. */
  async check(folder: string, snapshot: Snapshot, { written, deleted }: Promises) {
    const seen = new Set<string>();
    const fail = (what: string) => {
      throw new Error(`At version ${snapshot.version}, ${what}.`);
    };
    for (const { path } of snapshot.files.values()) {
      const object = this.objects.objects.get(folder + path) ?? fail(`the file ${path} is missing`);
      for (const row of await this.rowFiles.rowsIn(folder + path, object.bytes)) {
        if (seen.has(row)) fail(`the row ${row} is there twice`);
        seen.add(row);
      }
    }
    const mustStay = (row: string) => !(isPrivate(row) && (this.isDeleting || this.deletable.has(row)));
    for (const row of written) if (!seen.has(row) && mustStay(row)) fail(`the row ${row} is lost`);
    for (const row of deleted) if (seen.has(row)) fail(`the deleted row ${row} is back`);
    for (const rows of this.requests) {
      const isPartial =
        rows.some((row) => seen.has(row)) && rows.some((row) => !seen.has(row) && mustStay(row));
      if (isPartial) fail(`only part of the request with ${rows[0]} is there`);
    }
  }
}
