import { randomUUID } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { tmpdir, totalmem } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { queryLimits } from '../limits.ts';
import { literalPattern, sqlText } from './sql-text.ts';

export type DuckDbModule = typeof import('@duckdb/node-api');

export interface DuckDbOptions {
  /** The only folders whose files SQL can read or write. */
  readonly folders: readonly string[];
  /** For this instance alone. DuckDB makes it when memory runs short, and removes it on closing. */
  readonly spillFolder?: string;
  /** By default, `queryLimits.duckDbMemoryShare` of what the process may use. */
  readonly memoryBytes?: number;
  /** Settings and macros, run before the configuration is locked. */
  readonly setupSql?: readonly string[];
}

const INTERRUPT_EVERY_MS = 20;

/** Loaded on first use, so that a process which runs no query never pays for the native library. */
export async function loadDuckDb(): Promise<DuckDbModule> {
  // The package is CommonJS, and a bundler that splits it off keeps only its default export.
  return (await import('@duckdb/node-api')).default;
}

/** An in-memory DuckDB that loads no extension, reaches only `folders`, and whose settings cannot change. */
export async function openDuckDb(options: DuckDbOptions): Promise<DuckDBInstance> {
  const { DuckDBInstance } = await loadDuckDb();
  const spillFolder = options.spillFolder ?? join(tmpdir(), `lakelet-spill-${randomUUID()}`);
  await mkdir(dirname(spillFolder), { recursive: true });
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    allow_persistent_secrets: 'false',
    memory_limit: `${Math.floor(options.memoryBytes ?? defaultMemoryBytes())}B`,
    temp_directory: spillFolder,
  });
  // Access is checked on a path as it is written, and again on each file that a pattern finds.
  const folders = options.folders
    .map((folder) => `${resolve(folder)}${sep}`)
    .flatMap((folder) => [folder, literalPattern(folder)]);
  const statements = [
    "SET GLOBAL TimeZone = 'UTC'",
    // A data file never changes under its name, and parsing a wide footer takes longer than a small query.
    'SET GLOBAL parquet_metadata_cache = true',
    ...(options.setupSql ?? []),
    `SET allowed_directories = [${folders.map(sqlText).join(', ')}]`,
    'SET enable_external_access = false',
    'SET lock_configuration = true',
  ];
  try {
    await withConnection(instance, undefined, async (connection) => {
      for (const statement of statements) await connection.run(statement);
    });
  } catch (error) {
    instance.closeSync();
    throw error;
  }
  return instance;
}

/** Lends `work` a connection. When `signal` aborts, its statements are interrupted and this throws the reason. */
export async function withConnection<T>(
  instance: DuckDBInstance,
  signal: AbortSignal | undefined,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const connection = await instance.connect();
  let interrupter: NodeJS.Timeout | undefined;
  // DuckDB forgets an interrupt that comes before a statement starts, so one is not enough.
  const interrupt = (): void => {
    interrupter = setInterval(() => connection.interrupt(), INTERRUPT_EVERY_MS);
  };
  signal?.addEventListener('abort', interrupt, { once: true });
  try {
    signal?.throwIfAborted();
    return await work(connection);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', interrupt);
    clearInterval(interrupter);
    // A stream that was left unread keeps its memory until it is garbage collected, or a statement replaces it.
    connection.interrupt();
    await connection.run('SELECT 1').catch(() => undefined);
    connection.closeSync();
  }
}

function defaultMemoryBytes(): number {
  const functionBytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) * 2 ** 20;
  const known = [totalmem(), process.constrainedMemory(), functionBytes].filter((bytes) => bytes > 0);
  return Math.min(...known) * queryLimits.duckDbMemoryShare;
}
