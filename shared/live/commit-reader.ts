import { join } from 'node:path';
import { UnavailableError } from '../errors.ts';
import { queryLimits, tailLimits } from '../limits.ts';
import { DuckDbEngine } from '../query/duckdb-engine.ts';
import type { QueryPlan } from '../query/query-engine.ts';
import type { Value } from '../query/values.ts';
import { compileQuery } from '../sql/compile-query.ts';
import type { ParameterValue, TableScan } from '../sql/compiled-query.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type StreamRef, tableFolder } from '../streams/stream.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import type { RowPlace } from './cursor.ts';

/** The files that one commit added, which may have left the table since. */
export interface CommitFiles {
  readonly stream: StreamRef;
  readonly schema: TableSchema;
  readonly files: readonly DataFile[];
}

/** Which rows to read, and what to make of them. */
export interface Feed<Payload> {
  readonly select: string;
  readonly where: string;
  /** For `$1` and so on. */
  readonly params: readonly ParameterValue[];
  payloads(rows: readonly (readonly Value[])[]): Payload[];
}

export interface Page<Payload> {
  readonly rows: readonly { readonly place: RowPlace; readonly payload: Payload }[];
  readonly isLast: boolean;
}

/** No stored column has a space in its name. */
const rowColumn: TableColumn = { name: 'Lakelet row', type: 'int' };

/**
 * Reads a commit's rows in time order, a page at a time. It has a DuckDB of its own, so that a tail never waits
 * behind a long query, and never costs an Athena query.
 */
export class CommitReader {
  private readonly engine: DuckDbEngine;

  constructor(
    store: ObjectStore,
    scratchFolder?: string,
    private readonly pageRows: number = tailLimits.pageRows,
  ) {
    const { memoryBytes, scratchBytes: maxScratchBytes } = tailLimits;
    this.engine = new DuckDbEngine({
      store,
      scratchFolder: scratchFolder && join(scratchFolder, 'tail'),
      memoryBytes,
      maxScratchBytes,
    });
  }

  async read<Payload>(
    commit: CommitFiles,
    feed: Feed<Payload>,
    after: RowPlace | undefined,
    signal: AbortSignal,
  ): Promise<Page<Payload>> {
    const run = async (maxRows: number, maxBytes: number): Promise<Page<Payload>> => {
      const execution = await this.engine.start(await planPage(commit, feed, after, { maxRows, maxBytes }));
      const result = await execution.wait(queryLimits.maxDuckDbMs, signal).finally(() => execution.cancel());
      if (!result) throw new UnavailableError('Reading a commit was cut short.');
      const payloads = feed.payloads(result.rows.map((row) => row.slice(2)));
      const rows = result.rows.map(([time, row], index) => ({
        place: { timeNs: BigInt(String(time)), row: Number(row) },
        payload: payloads[index] as Payload,
      }));
      return { rows, isLast: !result.truncated };
    };
    const page = await run(this.pageRows, tailLimits.pageBytes);
    // One row may be larger than a page.
    return page.isLast || page.rows.length > 0 ? page : run(1, Number.POSITIVE_INFINITY);
  }
}

/** Throws what reading would throw for a mistake in the feed. */
export async function checkFeed(commit: CommitFiles, feed: Feed<unknown>): Promise<void> {
  await planPage(commit, feed, undefined, { maxRows: 1, maxBytes: 1 });
}

async function planPage(
  { stream, schema, files }: CommitFiles,
  { select, where, params }: Feed<unknown>,
  after: RowPlace | undefined,
  size: { maxRows: number; maxBytes: number },
): Promise<QueryPlan> {
  const row = `"${rowColumn.name}"`;
  const isLater = after
    ? `p_time_ns > ${after.timeNs} OR p_time_ns = ${after.timeNs} AND ${row} > ${after.row}`
    : 'true';
  const sql = `SELECT p_time_ns, ${row}, ${select} FROM "${stream.name}" WHERE (${where}) AND (${isLater}) ORDER BY 1, 2`;
  const compiled = await compileQuery(
    { sql, params, maxRows: size.maxRows + 1, now: Date.now() },
    {
      schemaOf: async () => ({ ...schema, columns: [...schema.columns, rowColumn] }),
      streamNames: async () => [],
    },
  );
  const stored = (scan: TableScan): TableScan => ({
    ...scan,
    columns: scan.columns.filter(({ name }) => name !== rowColumn.name),
  });
  return {
    // DuckDB numbers rows in the order of the files, and moves no filter ahead of that. So none may be pruned.
    print: (dialect, sourceOf) =>
      compiled.print(
        dialect,
        (scan) => `(SELECT *, row_number() OVER () AS ${row} FROM ${sourceOf(stored(scan))})`,
      ),
    shape: { columns: compiled.columns, ...size },
    streams: [stream.name],
    fileSizes: new Map(files.map(({ path, size }) => [tableFolder(stream) + path, size])),
    tally: {
      total: files.length,
      prunedByPartition: 0,
      prunedByStatistics: 0,
      prunedByIndex: 0,
      athenaBytes: 0,
    },
    inputOf: () => ({ stream, schema, files }),
  };
}
