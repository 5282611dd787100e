import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { DuckDBConnection } from '@duckdb/node-api';
import { type FileLease, type FileSource, fileSourceOf, type ScratchOptions } from '../duckdb/file-source.ts';
import { openDuckDb, withConnection } from '../duckdb/open-duckdb.ts';
import { literalPattern, sqlText } from '../duckdb/sql-text.ts';
import { quote, RequestError, UnavailableError } from '../errors.ts';
import { exportLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import type { ObjectStore } from '../store/object-store.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { Snapshot } from '../table/snapshot.ts';
import type { ExportFormat } from './export-api.ts';
import type { StoredRow } from './fields.ts';
import { readFileRows } from './file-rows.ts';
import { printRows } from './print-rows.ts';

export interface PageSource {
  readonly kind: StreamKind;
  readonly folder: string;
  /** The latest, which knows the files of earlier ones for as long as they are kept. */
  readonly snapshot: Snapshot;
  readonly format: ExportFormat;
  readonly range: TimeRange | undefined;
  readonly files: readonly string[];
  readonly offset: number;
}

export interface Page {
  /** Gzip members, one after another. */
  readonly body: Buffer;
  readonly rows: number;
  /** How many of the files are finished, and how many rows of the next. */
  readonly files: number;
  readonly offset: number;
}

/** Reads a table's files a page at a time. Files never change, so a file and an offset are a whole cursor. */
export class PageReader {
  private readonly source: FileSource;
  /** The file that a page ended in, so that the next page need not fetch it again. */
  private unfinished: { readonly key: string; readonly lease: FileLease } | undefined;

  constructor(
    private readonly store: ObjectStore,
    scratch: ScratchOptions = {},
  ) {
    this.source = fileSourceOf(store, scratch);
  }

  async read(request: PageSource, signal: AbortSignal): Promise<Page> {
    const page = new PageBuilder();
    const instance = await openDuckDb({
      folders: [this.source.folder],
      memoryBytes: exportLimits.memoryBytes,
    });
    try {
      return await withConnection(instance, signal, async (connection) => {
        for (const [index, path] of request.files.entries()) {
          if (index > 0 && page.isFull()) return page.finish(index, 0);
          const offset = await this.withFile(request, path, signal, (localPath) =>
            addFile(page, connection, localPath, { ...request, offset: index === 0 ? request.offset : 0 }),
          );
          if (offset !== undefined) return page.finish(index, offset);
        }
        return page.finish(request.files.length, 0);
      });
    } finally {
      instance.closeSync();
    }
  }

  private async withFile(
    request: PageSource,
    path: string,
    signal: AbortSignal,
    read: (localPath: string) => Promise<number | undefined>,
  ): Promise<number | undefined> {
    const key = request.folder + path;
    const size = await this.sizeOf(request, path);
    let lease = this.unfinished?.key === key ? this.unfinished.lease : undefined;
    if (lease) this.unfinished = undefined;
    else await this.keep(undefined);
    lease ??= await this.source.lease([{ key, size }], signal);
    let offset: number | undefined;
    try {
      offset = await read(lease.pathOf(key));
      return offset;
    } finally {
      await (offset === undefined ? lease.release() : this.keep({ key, lease }));
    }
  }

  private async keep(file: PageReader['unfinished']): Promise<void> {
    const earlier = this.unfinished;
    this.unfinished = file;
    await earlier?.lease.release();
  }

  /** Only a file that the log names can be asked for. */
  private async sizeOf({ snapshot, folder }: PageSource, path: string): Promise<number> {
    const live = snapshot.files.get(path);
    if (live) return live.size;
    if (snapshot.tombstones.has(path)) {
      const prefix = folder + path.slice(0, path.lastIndexOf('/') + 1);
      for await (const { key, size } of this.store.list(prefix, folder + path.slice(0, -1))) {
        if (key === folder + path) return size;
        break;
      }
    }
    const message = `The table no longer has ${quote(path)}: upkeep replaced it after it was listed.`;
    throw new RequestError(410, 'export_expired', message);
  }
}

/** Returns the offset at which the page filled, or undefined when the file is finished. */
async function addFile(
  page: PageBuilder,
  connection: DuckDBConnection,
  path: string,
  { kind, snapshot, format, range, offset }: PageSource,
): Promise<number | undefined> {
  const counted = await connection.runAndReadAll(
    `SELECT num_rows FROM parquet_file_metadata(${sqlText(literalPattern(path))})`,
  );
  const rowCount = Number(counted.getRows()[0]?.[0]);
  const { columns, chunks } = await readFileRows(connection, path, snapshot.schema, offset);
  let piece: StoredRow[] = [];
  let pieceBytes = 0;
  let position = offset;
  const flush = async (): Promise<void> => {
    if (piece.length > 0) await page.add(printRows(format, kind, columns, piece), piece.length);
    piece = [];
    pieceBytes = 0;
  };
  for await (const chunk of chunks) {
    for (const { row, size } of chunk) {
      const time = row.p_time_ns as bigint;
      if (time >= (range?.start ?? time) && (range?.end === undefined || time < range.end)) {
        piece.push(row);
        pieceBytes += size;
      }
      if ((++position - offset) % exportLimits.pieceRows > 0 && pieceBytes < exportLimits.pieceBytes)
        continue;
      await flush();
      if (page.isFull() && position < rowCount) return position;
    }
  }
  if (position < rowCount) throw new UnavailableError(`Reading a data file failed at its row ${position}.`);
  await flush();
  return undefined;
}

class PageBuilder {
  private readonly members: Buffer[] = [];
  private readonly startedAt = performance.now();
  private bytes = 0;
  private inflatedBytes = 0;
  private rows = 0;

  async add(piece: Buffer, rows: number): Promise<void> {
    const member = await promisify(gzip)(piece, { level: 3 });
    this.members.push(member);
    this.bytes += member.length;
    this.inflatedBytes += piece.length;
    this.rows += rows;
  }

  isFull(): boolean {
    return (
      this.bytes >= exportLimits.pageBytes ||
      this.inflatedBytes >= exportLimits.inflatedPageBytes ||
      performance.now() - this.startedAt >= exportLimits.pageMs
    );
  }

  finish(files: number, offset: number): Page {
    return { body: Buffer.concat(this.members), rows: this.rows, files, offset };
  }
}
