import type { TableCatalog } from '../table/table-catalog.ts';
import { type Stream, type StreamRef, tableFolder } from './stream.ts';
import type { StreamRecord } from './stream-record.ts';
import type { StreamRegistry } from './stream-registry.ts';

/** One process's dealings with the catalog, if there is one. */
export class CatalogEntries {
  private readonly registered = new Set<string>();

  constructor(
    private readonly streams: StreamRegistry,
    private readonly catalog: TableCatalog | undefined,
  ) {}

  /** Does the work once for each table. */
  async register(stream: StreamRef): Promise<void> {
    const folder = tableFolder(stream);
    if (this.registered.has(folder)) return;
    await this.catalog?.register(
      stream,
      async () => (await this.streams.current(stream.name))?.id === stream.id,
    );
    this.registered.add(folder);
  }

  /**
   * Removes an entry that points at a dropped table. Glue cannot delete on a condition, so that may hit an
   * entry repointed a moment ago: returns the name's stream as it is afterwards, to be registered again.
   */
  async dropStale(record: StreamRecord): Promise<Stream | undefined> {
    const { name, droppedTables } = record;
    if (!this.catalog || droppedTables.length === 0) return record.stream;
    await this.catalog.unregister(
      name,
      droppedTables.map(({ id }) => id),
    );
    const stream = await this.streams.current(name);
    if (stream) this.registered.delete(tableFolder(stream));
    return stream;
  }
}
