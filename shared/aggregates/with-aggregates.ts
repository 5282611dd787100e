import type { FileSource } from '../duckdb/file-source.ts';
import { RequestError } from '../errors.ts';
import type { QueryPlan, ScanInput } from '../query/query-engine.ts';
import type { CompiledQuery, TableScan } from '../sql/compiled-query.ts';
import type { Reduction } from '../sql/reduction.ts';
import { tableFolder } from '../streams/stream.ts';
import type { DataFile } from '../table/snapshot.ts';
import { type Layout, layouts, totalColumns } from './aggregate-format.ts';
import { EdgeCounter } from './count-edges.ts';
import { PERCENTILE_ERROR } from './latency-sketch.ts';
import { mergedRelation } from './merged-relation.ts';
import { type Recognition, recognise } from './recognise.ts';
import { sketchFunctions } from './sketch-functions.ts';
import { type Split, splitFiles } from './split-files.ts';

/** A SELECT for which at least one file's aggregate serves. */
interface Answered {
  readonly reduction: Reduction;
  readonly layout: Layout;
  readonly recognition: Recognition;
  readonly split: Split;
}

/** The plan by which DuckDB reads aggregates wherever they give the same answer, or `plain` if nowhere. */
export async function withAggregates(
  plain: QueryPlan,
  compiled: CompiledQuery,
  source: Pick<FileSource, 'read'>,
): Promise<QueryPlan> {
  const counter = new EdgeCounter(source);
  const found = await Promise.all(
    compiled.reductions.map((it) => answer(it, plain.inputOf(it.scan), counter)),
  );
  const answered = found.filter((it) => it !== undefined);
  const rewritten = answered.length > 0 ? rewrite(compiled, answered) : undefined;
  if (!rewritten) return plain;
  const byScan = new Map(answered.map((it) => [it.reduction.scan, it]));

  const fileSizes = new Map<string, number>();
  for (const scan of compiled.scans) {
    const { stream, files } = plain.inputOf(scan);
    const split = byScan.get(scan)?.split;
    for (const { path, size } of split ? openedFiles(split) : files)
      fileSizes.set(`${tableFolder(stream)}${path}`, size);
  }

  // To the engine, each part of a merged relation is one more scan.
  const parts = new WeakMap<TableScan, ScanInput>();
  const printMerged: QueryPlan['print'] = (dialect, sourceOf) =>
    rewritten.print(dialect, (scan) => {
      const original = compiled.scans[rewritten.scans.indexOf(scan)];
      if (!original) throw new Error(`Rewriting a query added a scan of ${scan.stream}.`);
      const own = byScan.get(original);
      if (!own) return sourceOf(original);
      return mergedRelation(scan, own, (files, columns) => {
        const part = { ...scan, columns };
        parts.set(part, { ...plain.inputOf(original), files });
        return sourceOf(part);
      });
    });
  const isEstimated = answered.some(({ recognition }) => recognition.hasPercentiles);
  return {
    ...plain,
    print: (dialect, sourceOf) => (dialect === 'duckdb' ? printMerged : plain.print)(dialect, sourceOf),
    inputOf: (scan) => parts.get(scan) ?? plain.inputOf(scan),
    fileSizes,
    aggregates: {
      files: answered.flatMap(({ split }) => split.answered.flatMap(({ files }) => files)).length,
      plain,
      timelineBytes: counter.bytesRead,
      percentileError: isEstimated ? PERCENTILE_ERROR : undefined,
    },
  };
}

async function answer(
  reduction: Reduction,
  input: ScanInput,
  counter: EdgeCounter,
): Promise<Answered | undefined> {
  const { stream } = input;
  if (stream.signal === 'json') return undefined;
  const layout = layouts[stream.signal];
  const recognition = recognise(reduction, layout);
  if (!recognition) return undefined;
  const { answered, plain } = splitFiles(input, reduction.scan.filters, recognition);
  if (answered.length === 0) return undefined;
  const columns = reduction.scan.columns.map(({ name }) => name);
  const question = { folder: tableFolder(stream), layout, columns, boundaries: recognition.boundaries };
  const counting = answered.map(async (group) =>
    recognition.onlyCounts && group.edges.length > 0
      ? { ...group, counted: await counter.count(group, question) }
      : group,
  );
  return { reduction, layout, recognition, split: { answered: await Promise.all(counting), plain } };
}

function rewrite(compiled: CompiledQuery, answered: readonly Answered[]): CompiledQuery | undefined {
  try {
    return compiled.rewritten({
      expressions: new Map(answered.flatMap(({ recognition }) => [...recognition.replacements])),
      columns: new Map(
        answered.map((it) => [it.reduction.mention, totalColumns(it.layout, it.recognition.needsBins)]),
      ),
      functions: sketchFunctions,
    });
  } catch (error) {
    // The replacements are longer and deeper, which can take a query past a limit.
    if (error instanceof RequestError && error.code === 'query_too_large') return undefined;
    throw error;
  }
}

function openedFiles({ answered, plain }: Split): DataFile[] {
  const atEdges = answered.filter(({ edges, counted }) => edges.length > 0 && !counted);
  return [
    ...plain,
    ...answered.flatMap(({ aggregates }) => aggregates),
    ...atEdges.flatMap(({ files }) => files),
  ];
}
