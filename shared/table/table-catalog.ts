import type { StreamRef } from '../streams/stream.ts';

/** Makes tables known to an outside engine: Glue, for Athena. A table is named `foldedName(stream.name)`. */
export interface TableCatalog {
  /**
   * Idempotent. Called once the table's first commit exists, and before any row is committed to it.
   * The entry changes only if `isCurrent` holds after it was read and nobody has changed it since, so a
   * process that is behind never points it back at a deleted stream's table.
   */
  register(stream: StreamRef, isCurrent: () => Promise<boolean>): Promise<void>;
  /** Removes the entry for a stream's name if it points at the table of one of `ids`. */
  unregister(name: string, ids: readonly string[]): Promise<void>;
}
