import { parquetReadObjects } from 'hyparquet';
import { ZSTDDecoder } from 'zstddec';
import { companionKindsOf } from '../../../shared/companions/companion-kinds.ts';
import { FormatError } from '../../../shared/errors.ts';
import type { ObjectStore } from '../../../shared/store/object-store.ts';
import { tableFolder } from '../../../shared/streams/stream.ts';
import type { FileSet, Rewriter } from '../../../shared/upkeep/rewriter.ts';

const zstd = new ZSTDDecoder();
await zstd.init();

/** The rows that a privacy request asks to be deleted. */
export const isPrivate = (row: string) => row.endsWith(':private');

/** Tells the rows in a data file, each known by its body. A file is the writer's Parquet, or a JSON list. */
export class RowFiles {
  private readonly known = new Map<string, string[]>();

  async rowsIn(key: string, bytes: Uint8Array) {
    const rows = this.known.get(key) ?? (await decode(bytes));
    this.known.set(key, rows);
    return rows;
  }
}

async function decode(bytes: Uint8Array): Promise<string[]> {
  if (bytes[0] === '['.charCodeAt(0)) return JSON.parse(Buffer.from(bytes).toString());
  const compressors = { ZSTD: (input: Uint8Array, length: number) => zstd.decode(input, length) };
  const rows = await parquetReadObjects({ file: bytes.slice().buffer, columns: ['body'], compressors });
  return rows.map(({ body }) => body);
}

/** Stands in for DuckDB, whose threads no scheduler controls. Every predicate means `isPrivate` to it. */
export function lightRewriter(store: ObjectStore, rowFiles: RowFiles): Rewriter {
  const read = ({ stream, files }: FileSet) =>
    Promise.all(
      files.map(async ({ path }) => {
        const key = `${tableFolder(stream)}${path}`;
        const object = await store.get(key);
        if (!object) throw new FormatError(`${key} is missing.`);
        return rowFiles.rowsIn(key, object.bytes);
      }),
    );
  const companionsOf = (rows: string[]) =>
    companionKindsOf('logs').map((format, index) => ({
      format,
      content: index === 0 ? { bytes: Buffer.from(JSON.stringify(rows)) } : undefined,
    }));
  const write = (rows: string[]) => ({
    bytes: Buffer.from(JSON.stringify(rows)),
    statistics: { rowCount: rows.length, columns: new Map() },
    companions: companionsOf(rows),
  });
  return {
    merge: async (input) => write((await read(input)).flat()),
    without: async (input) => write((await read(input)).flat().filter((row) => !isPrivate(row))),
    buildCompanions: async (input) => {
      const outcomes = (await read(input)).map((rows) => ({ built: companionsOf(rows), failures: [] }));
      return new Map(input.files.map(({ path }, index) => [path, outcomes[index]]));
    },
    countMatches: async (input) => (await read(input)).map((rows) => rows.filter(isPrivate).length),
  };
}
