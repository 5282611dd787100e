import type { StreamRef } from '../streams/stream.ts';

/** Makes tables known to an outside engine: Glue, for Athena. A table is named `foldedName(stream.name)`. */
export interface TableCatalog {
  /** Idempotent. Called once the table's first commit exists, and before any row is committed to it. */
  register(stream: StreamRef): Promise<void>;
}
