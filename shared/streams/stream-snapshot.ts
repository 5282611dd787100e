import { storedTypes } from '../ingest/static-schema.ts';
import { ColumnNames } from '../table/column-names.ts';
import type { Snapshot } from '../table/snapshot.ts';
import type { Tables } from '../table/tables.ts';
import type { Stream } from './stream.ts';

/** A stream's table as readers see it. While it has no file, a static schema's fields are there all the same. */
export async function streamSnapshot(tables: Tables, stream: Stream): Promise<Snapshot> {
  const snapshot = await tables.of(stream).refresh();
  const { staticSchema } = stream.settings;
  if (!staticSchema || snapshot.files.size > 0) return snapshot;
  const names = new ColumnNames(snapshot.schema);
  for (const { name, type } of staticSchema)
    names.add({ key: { scope: 'record', path: [name] }, type: storedTypes[type] });
  return { ...snapshot, schema: names.schema };
}
