import { withAggregates } from '../aggregates/with-aggregates.ts';
import type { Principal } from '../auth/identity.ts';
import { IndexReader, type IndexSource } from '../indexes/index-reader.ts';
import { pruneByIndexes } from '../indexes/prune-by-indexes.ts';
import { compileQuery } from '../sql/compile-query.ts';
import type { CompileRequest, SqlCatalog, TableScan } from '../sql/compiled-query.ts';
import { tableFolder } from '../streams/stream.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { visibleNames } from '../streams/visible-streams.ts';
import type { TableSchema } from '../table/columns.ts';
import type { Tables } from '../table/tables.ts';
import { type OpenStream, openStream } from './open-stream.ts';
import { newestFirst, pruneByPartition, pruneByStatistics } from './prune-files.ts';
import type { QueryPlan, ScanInput } from './query-engine.ts';

export interface Lake {
  readonly streams: StreamRegistry;
  readonly tables: Tables;
  /** Where indexes are read. What is kept of them in memory lives as long as this. */
  readonly files: IndexSource;
}

/** Checks a query against the caller's streams, and works out which files it needs. */
export async function planQuery(
  lake: Lake,
  principal: Principal,
  request: CompileRequest & { readonly maxBytes: number },
): Promise<QueryPlan> {
  const { maxRows, maxBytes } = request;
  const catalog = new CallerCatalog(lake, principal);
  const compiled = await compileQuery({ ...request, maxRows: maxRows + 1 }, catalog);
  const inputs = new Map<TableScan, ScanInput>();
  const fileSizes = new Map<string, number>();
  const tally = { total: 0, prunedByPartition: 0, prunedByStatistics: 0, prunedByIndex: 0, athenaBytes: 0 };
  const indexes = new IndexReader(lake.files);
  for (const scan of compiled.scans) {
    const opened = await catalog.open(scan.stream);
    if (!opened) throw new Error(`The compiler let a query read ${scan.stream}, which its catalog lacks.`);
    const { stream, snapshot } = opened;
    const { schema } = snapshot;
    const folder = tableFolder(stream);
    const inPartitions = pruneByPartition(snapshot, scan.filters);
    const inBounds = pruneByStatistics(inPartitions, snapshot, scan.filters);
    const tests = [...scan.filters, ...scan.searches];
    const { files, rowRanges } = await pruneByIndexes(indexes, { folder, schema, files: inBounds }, tests);
    tally.total += snapshot.files.size;
    tally.prunedByPartition += snapshot.files.size - inPartitions.length;
    tally.prunedByStatistics += inPartitions.length - inBounds.length;
    tally.prunedByIndex += inBounds.length - files.length;
    // A scan that is left with no file is printed without its table.
    if (files.length > 0) tally.athenaBytes += inBounds.reduce((sum, { size }) => sum + size, 0);
    inputs.set(scan, {
      stream,
      schema,
      files: scan.wantsNewest ? newestFirst(files, schema) : files,
      rowRanges,
    });
    for (const file of files) fileSizes.set(`${folder}${file.path}`, file.size);
  }
  const plain: QueryPlan = {
    print: (dialect, sourceOf) => compiled.print(dialect, sourceOf),
    shape: { columns: compiled.columns, maxRows, maxBytes },
    streams: [...new Set(compiled.scans.map(({ stream }) => stream))],
    fileSizes,
    tally,
    inputOf(scan) {
      const input = inputs.get(scan);
      if (!input) throw new Error(`The compiler printed a scan of ${scan.stream} that it had not listed.`);
      return input;
    },
  };
  return withAggregates(plain, compiled, lake.files);
}

/** One query's view of the lake: the caller's streams only, each at one version however often it is named. */
class CallerCatalog implements SqlCatalog {
  private readonly opened = new Map<string, Promise<OpenStream | undefined>>();

  constructor(
    private readonly lake: Lake,
    private readonly principal: Principal,
  ) {}

  async schemaOf(name: string): Promise<TableSchema | undefined> {
    return (await this.open(name))?.snapshot.schema;
  }

  streamNames(): Promise<string[]> {
    return visibleNames(this.lake.streams, this.principal);
  }

  open(name: string): Promise<OpenStream | undefined> {
    const opening = this.opened.get(name) ?? this.load(name);
    this.opened.set(name, opening);
    return opening;
  }

  private async load(name: string): Promise<OpenStream | undefined> {
    return this.principal.mayUse(name) ? openStream(this.lake, name) : undefined;
  }
}
