import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { buildCompanions, type CompanionOutcome } from '../companions/build-companions.ts';
import type { CompanionKind, CompanionSource } from '../companions/companion-kind.ts';
import { companionKindsOf } from '../companions/companion-kinds.ts';
import { type FileSource, fileSourceOf } from '../duckdb/file-source.ts';
import { filesRelation, type LocalDataFile } from '../duckdb/files-relation.ts';
import { openDuckDb, withConnection } from '../duckdb/open-duckdb.ts';
import { literalPattern, sqlName, sqlText } from '../duckdb/sql-text.ts';
import { upkeepLimits } from '../limits.ts';
import { duckDbSessionSql } from '../sql/duckdb-session.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { tableFolder } from '../streams/stream.ts';
import type { TableColumn, TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { rowsIn } from './file-facts.ts';
import { mergeOrder, parquetOptions } from './file-layout.ts';
import { readStatistics } from './read-statistics.ts';
import { explainFetchError, explainRewriteError } from './rewrite-errors.ts';
import type {
  FileSet,
  Rewriter,
  RewrittenFile,
  RowPredicate,
  Thinned,
  TraceCriteria,
  TraceFindings,
  Verdicts,
} from './rewriter.ts';
import { evidenceColumns, findTraces, prepareVerdicts } from './thinning-sql.ts';

export interface DuckDbRewriterOptions {
  readonly store: ObjectStore;
  /** For fetched files, spills and output. Nothing stays there between rewrites. */
  readonly scratchFolder: string;
  readonly memoryBytes: number;
}

interface Workspace {
  readonly connection: DuckDBConnection;
  readonly files: readonly LocalDataFile[];
  readonly outputPath: string;
  /** Builds companions for a file on this machine. */
  companionsFor(file: FinishedFile, kinds?: readonly CompanionKind[]): Promise<CompanionOutcome>;
}

type FinishedFile = Pick<CompanionSource, 'path' | 'size' | 'rowCount'>;

const settingsSql = [
  // One thread leaves the others to ingest and queries, and keeps rows in order without buffering them.
  'SET threads = 1',
  // Row groups can be bounded by bytes only with this off.
  'SET preserve_insertion_order = false',
  `SET max_temp_directory_size = '${upkeepLimits.maxSpillBytes}B'`,
];

/** Rewrites one set of files at a time, each in a DuckDB of its own, so that memory is bounded and given back. */
export class DuckDbRewriter implements Rewriter {
  private readonly scratchFolder: string;
  private readonly source: FileSource;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: DuckDbRewriterOptions) {
    this.scratchFolder = resolve(options.scratchFolder, 'upkeep');
    this.source = fileSourceOf(options.store, { scratchFolder: this.scratchFolder });
  }

  merge(input: FileSet, signal: AbortSignal): Promise<RewrittenFile> {
    const { schema, stream } = input;
    const times = schema.columns.filter(({ name }) => name === 'p_time_ns');
    return this.inWorkspace(input, undefined, signal, async (workspace) => {
      const order = await mergeOrder(
        workspace.connection,
        filesRelation(times, [], workspace.files),
        stream.signal,
      );
      return write(workspace, input, `ORDER BY ${order.join(', ')}`);
    });
  }

  without(input: FileSet, predicate: RowPredicate, signal: AbortSignal): Promise<RewrittenFile> {
    return this.inWorkspace(input, predicate, signal, (workspace) =>
      write(workspace, input, `WHERE NOT ${matches(predicate)}`),
    );
  }

  countMatches(input: FileSet, predicate: RowPredicate, signal: AbortSignal): Promise<number[]> {
    const { columns, partitionColumns } = input.schema;
    const read = predicate.columns.length > 0 ? predicate.columns : columns.slice(0, 1);
    return this.inWorkspace(input, predicate, signal, async ({ connection, files }) => {
      const counts: number[] = [];
      for (const file of files) {
        const rows = filesRelation(read, partitionColumns, [file]);
        const reader = await connection.runAndReadAll(
          `SELECT count(*) FROM ${rows} t WHERE ${matches(predicate)}`,
        );
        counts.push(Number(reader.value(0, 0)));
      }
      return counts;
    });
  }

  findTraces(input: FileSet, criteria: TraceCriteria, signal: AbortSignal): Promise<TraceFindings> {
    const columns = input.schema.columns.filter(({ name }) => evidenceColumns.includes(name));
    return this.inWorkspace(input, undefined, signal, ({ connection, files }) =>
      findTraces(connection, filesRelation(columns, [], files), criteria),
    );
  }

  thin(input: FileSet, verdicts: Verdicts, signal: AbortSignal): Promise<Thinned | undefined> {
    const { schema } = input;
    return this.inWorkspace(input, undefined, signal, async (workspace) => {
      const { verdict, isKept, values } = await prepareVerdicts(workspace.connection, verdicts);
      const stored = filesRelation(schema.columns, schema.partitionColumns, workspace.files);
      const rows = `(SELECT t.*, ${verdict} AS "$verdict" FROM ${stored} t)`;
      const reader = await workspace.connection.runAndReadAll(
        `SELECT count(*), count(t."$verdict"), count(*) FILTER (${isKept}) FROM ${rows} t`,
      );
      const [total = 0, judged = 0, kept = 0] = reader.getRows().flat().map(Number);
      if (judged === 0) return undefined;
      const output = kept > 0 ? await write(workspace, input, `WHERE ${isKept}`, rows, values) : undefined;
      return { output, droppedRows: total - kept };
    });
  }

  buildCompanions(
    input: FileSet,
    kindsOf: (file: DataFile) => readonly CompanionKind[],
    signal: AbortSignal,
  ): Promise<Map<string, CompanionOutcome>> {
    return this.inWorkspace(input, undefined, signal, async ({ files, companionsFor }) => {
      const outcomes = new Map<string, CompanionOutcome>();
      for (const [index, file] of input.files.entries()) {
        const local = { ...file, ...files[index], rowCount: rowsIn([file], input.schema) };
        outcomes.set(file.path, await companionsFor(local, kindsOf(file)));
      }
      return outcomes;
    });
  }

  private inWorkspace<T>(
    { stream, schema, files }: FileSet,
    predicate: RowPredicate | undefined,
    signal: AbortSignal,
    work: (workspace: Workspace) => Promise<T>,
  ): Promise<T> {
    const keyOf = (path: string): string => `${tableFolder(stream)}${path}`;
    const turn = this.lastTurn.then(async () => {
      signal.throwIfAborted();
      const objects = files.map(({ path, size }) => ({ key: keyOf(path), size }));
      const lease = await this.source.lease(objects, signal).catch((error: unknown) => {
        throw explainFetchError(
          error,
          objects.map(({ key }) => key),
        );
      });
      const local = files.map((file) => ({ ...file, path: lease.pathOf(keyOf(file.path)) }));
      const keysByPath = new Map(objects.map(({ key }) => [lease.pathOf(key), key]));
      const explain = (error: unknown): unknown =>
        explainRewriteError(error, keysByPath, predicate !== undefined);
      return this.withDuckDb(predicate ? duckDbSessionSql : [], signal, (connection, outputPath) => {
        const shared = { connection, signal: stream.signal, schema, outputPath: `${outputPath}.companion` };
        const companionsFor: Workspace['companionsFor'] = async (
          file,
          kinds = companionKindsOf(stream.signal),
        ) => {
          const { built, failures } = await buildCompanions(kinds, { ...file, ...shared }, signal);
          return { built, failures: failures.map(explain) };
        };
        return work({ connection, files: local, outputPath, companionsFor }).catch((error: unknown) => {
          throw explain(error);
        });
      }).finally(() => lease.release());
    });
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  private async withDuckDb<T>(
    sessionSql: readonly string[],
    signal: AbortSignal,
    work: (connection: DuckDBConnection, outputPath: string) => Promise<T>,
  ): Promise<T> {
    const folder = join(this.scratchFolder, randomUUID());
    await mkdir(folder, { recursive: true, mode: 0o700 });
    try {
      const instance = await openDuckDb({
        folders: [this.source.folder, folder],
        spillFolder: join(folder, 'spill'),
        memoryBytes: this.options.memoryBytes,
        setupSql: [...sessionSql, ...settingsSql],
      });
      return await withConnection(instance, signal, (connection) =>
        work(connection, join(folder, 'output.parquet')),
      ).finally(() => instance.closeSync());
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }
}

/** Counting and rewriting share this text, so that they cannot disagree about a row. */
function matches(predicate: RowPredicate): string {
  return `coalesce(${predicate.print('t')}, false)`;
}

/** `values` has the SQL of the columns that change, by name. */
async function write(
  workspace: Workspace,
  { stream, schema }: FileSet,
  clause: string,
  rows = filesRelation(schema.columns, schema.partitionColumns, workspace.files),
  values: ReadonlyMap<string, string> = new Map(),
): Promise<RewrittenFile> {
  const { connection, outputPath } = workspace;
  const columns = await columnsInFiles(workspace, schema, [...values.keys()]);
  const selected = columns.map(
    ({ name }) => `${values.get(name) ?? `t.${sqlName(name)}`} AS ${sqlName(name)}`,
  );
  const options = await parquetOptions(connection, rows, columns, stream.signal);
  const query = `SELECT ${selected.join(', ')} FROM ${rows} t ${clause}`;
  await connection.run(`COPY (${query}) TO ${sqlText(outputPath)} (${options.join(', ')})`);
  const statistics = await readStatistics(connection, outputPath, schema);
  const bytes = await readFile(outputPath);
  const { built } = await workspace.companionsFor({ path: outputPath, size: bytes.length, ...statistics });
  return { bytes, statistics, companions: built };
}

/** A column that no input has would cost sorting time and footer space, only to read as null all the same. */
async function columnsInFiles(
  { connection, files }: Workspace,
  schema: TableSchema,
  added: readonly string[],
): Promise<TableColumn[]> {
  const paths = files.map(({ path }) => sqlText(literalPattern(path)));
  const reader = await connection.runAndReadAll(
    `SELECT DISTINCT name FROM parquet_schema([${paths.join(', ')}])`,
  );
  const names = new Set([...reader.getRows().flat(), ...added]);
  return schema.columns.filter(({ name }) => names.has(name) && !schema.partitionColumns.includes(name));
}
