import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { type FileLease, type FileSource, fileSourceOf, type ScratchOptions } from '../duckdb/file-source.ts';
import { filesRelation } from '../duckdb/files-relation.ts';
import { type DuckDbModule, loadDuckDb, openDuckDb } from '../duckdb/open-duckdb.ts';
import { messageOf, UnavailableError } from '../errors.ts';
import { NoRoomError } from '../hot-tier/disk-cache.ts';
import type { HotTier } from '../hot-tier/hot-tier.ts';
import { queryLimits } from '../limits.ts';
import { duckDbSessionSql } from '../sql/duckdb-session.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { tableFolder } from '../streams/stream.ts';
import { ConnectionPool } from './connection-pool.ts';
import { duckDbFailure } from './duckdb-errors.ts';
import { type Rows, readRows } from './duckdb-rows.ts';
import { withTextAsBytes } from './duckdb-values.ts';
import { LocalExecutions } from './local-executions.ts';
import type { EngineResult, Execution, QueryEngine, QueryPlan, ResultShape } from './query-engine.ts';

export interface DuckDbEngineOptions extends ScratchOptions {
  readonly store: ObjectStore;
  /** With none, files that are not in a folder are fetched for each query. */
  readonly hotTier?: HotTier;
  /** Shared by the queries that run at once. */
  readonly memoryBytes?: number;
  /** By default, `queryLimits.maxDuckDbMs`. */
  readonly timeoutMs?: number;
}

interface OpenInstance {
  readonly duckDb: DuckDbModule;
  readonly pool: ConnectionPool;
}

/** Runs queries in this process. DuckDB is loaded by the first of them. */
export class DuckDbEngine implements QueryEngine {
  readonly name = 'duckdb';
  private readonly files: FileSource;
  private readonly executions: LocalExecutions;
  private instance: Promise<OpenInstance> | undefined;

  constructor(private readonly options: DuckDbEngineOptions) {
    this.files = options.hotTier?.files ?? fileSourceOf(options.store, options);
    this.executions = new LocalExecutions(options.timeoutMs ?? queryLimits.maxDuckDbMs);
  }

  async start(plan: QueryPlan): Promise<Execution> {
    return this.executions.start((signal) => this.run(plan, signal));
  }

  async close(): Promise<void> {
    await this.executions.cancelAll();
    const instance = await this.instance?.catch(() => undefined);
    this.instance = undefined;
    instance?.pool.close();
  }

  /** A companion that is lost or damaged must cost no rows, so the raw files are read in its place. */
  private async run(plan: QueryPlan, signal: AbortSignal): Promise<EngineResult> {
    const startedAt = performance.now();
    const result = await this.scan(plan, signal).catch((error: unknown) => {
      if (!plan.aggregates || signal.aborted) throw error;
      return this.scan(plan.aggregates.plain, signal);
    });
    return { ...result, elapsedMs: performance.now() - startedAt };
  }

  private async scan(
    plan: QueryPlan,
    signal: AbortSignal,
    mayFetchAgain: boolean = this.options.hotTier !== undefined,
  ): Promise<Omit<EngineResult, 'elapsedMs'>> {
    const objects = [...plan.fileSizes].map(([key, size]) => ({ key, size }));
    const lease = await this.files.lease(objects, signal);
    try {
      const sql = withTextAsBytes(printOver(plan, lease), plan.shape.columns);
      return {
        ...(await this.query(sql, plan.shape, signal)),
        filesScanned: objects.length,
        bytesScanned: objects.reduce((sum, { size }) => sum + size, plan.aggregates?.timelineBytes ?? 0),
        percentileError: plan.aggregates?.percentileError,
      };
    } catch (error) {
      if (!mayFetchAgain || !(error instanceof UnavailableError) || error instanceof NoRoomError) throw error;
      // The copy may be what is damaged, or something may have cleaned the disk.
      await lease.discard();
    } finally {
      await lease.release();
    }
    return this.scan(plan, signal, false);
  }

  private async query(sql: string, shape: ResultShape, signal: AbortSignal): Promise<Rows> {
    const opening = this.open();
    try {
      const { duckDb, pool } = await opening;
      return await pool.lend(signal, (connection) => readRows(duckDb, connection, sql, shape, signal));
    } catch (error) {
      signal.throwIfAborted();
      // After such an error DuckDB refuses every statement, so the next query opens another instance.
      if (/(INTERNAL|FATAL) Error/.test(messageOf(error)) && this.instance === opening)
        this.instance = undefined;
      throw duckDbFailure(error, this.files.folder);
    }
  }

  private open(): Promise<OpenInstance> {
    this.instance ??= this.openAfresh().catch((error: unknown) => {
      this.instance = undefined;
      throw error;
    });
    return this.instance;
  }

  private async openAfresh(): Promise<OpenInstance> {
    const { scratchFolder, memoryBytes } = this.options;
    const instance = await openDuckDb({
      folders: [this.files.folder],
      spillFolder: scratchFolder && join(scratchFolder, `spill-${randomUUID()}`),
      memoryBytes,
      setupSql: duckDbSessionSql,
    });
    return { duckDb: await loadDuckDb(), pool: new ConnectionPool(instance) };
  }
}

function printOver(plan: QueryPlan, lease: FileLease): string {
  return plan.print('duckdb', (scan) => {
    const { stream, schema, files, rowRanges } = plan.inputOf(scan);
    const localFiles = files.map(({ path, partitionValues }) => ({
      path: lease.pathOf(`${tableFolder(stream)}${path}`),
      partitionValues,
      rows: rowRanges?.get(path),
    }));
    return filesRelation(scan.columns, schema.partitionColumns, localFiles);
  });
}
