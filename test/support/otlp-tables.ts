import { parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { ZSTDDecoder } from 'zstddec';
import { rowsToOtlp } from '../../shared/export/rows-to-otlp.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';

const zstd = new ZSTDDecoder();
await zstd.init();

/** Keeps a leading byte-order mark, and throws on invalid UTF-8 as strict engines do. */
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A stream's table, with the rows of each file as hyparquet reads them: it shares no code with the writer. */
export async function readTable(store: ObjectStore, name: string) {
  const stream = await new StreamRegistry(store).get(name);
  if (!stream) throw new Error(`There is no stream ${name}.`);
  const table = new Tables(store).of(stream);
  const { schema, files } = await table.refresh();
  const rows = [];
  for (const { path, partitionValues } of files.values()) {
    const { bytes } = await store.get(table.folder + path);
    for (const row of await readParquet(bytes)) rows.push(Object.assign(row, partitionValues));
  }
  return {
    schema,
    rows,
    /** Through JSON text, since that is how an export travels. */
    toOtlp: (some = rows) => JSON.parse(JSON.stringify(rowsToOtlp(stream.signal, schema, some))),
  };
}

/** Rows are read as arrays, since hyparquet's objects cannot hold a column of every name. */
async function readParquet(bytes: Uint8Array) {
  const file = Uint8Array.from(bytes).buffer;
  const metadata = parquetMetadata(file);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  let rows = [];
  await parquetRead({
    file,
    metadata,
    utf8: false,
    compressors: { ZSTD: (input, size) => (size === 0 ? new Uint8Array() : zstd.decode(input, size)) },
    parsers: { stringFromBytes: (text) => text && utf8.decode(text) },
    onComplete: (arrays) => (rows = arrays),
  });
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
}
