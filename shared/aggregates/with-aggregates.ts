import { RequestError } from '../errors.ts';
import type { QueryPlan, ScanInput } from '../query/query-engine.ts';
import type { CompiledQuery, TableScan } from '../sql/compiled-query.ts';
import type { Reduction } from '../sql/reduction.ts';
import { tableFolder } from '../streams/stream.ts';
import type { DataFile } from '../table/snapshot.ts';
import { type Layout, layouts, totalColumns } from './aggregate-format.ts';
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
export function withAggregates(plain: QueryPlan, compiled: CompiledQuery): QueryPlan {
  const answered = compiled.reductions.flatMap(
    (reduction) => answer(reduction, plain.inputOf(reduction.scan)) ?? [],
  );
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
      const found = byScan.get(original);
      if (!found) return sourceOf(original);
      return mergedRelation(scan, found.split, found, (files, columns) => {
        const part = { ...scan, columns };
        parts.set(part, { ...plain.inputOf(original), files });
        return sourceOf(part);
      });
    });
  const files = answered.flatMap(({ split }) => split.answered.flatMap((group) => group.files)).length;
  const isEstimated = answered.some(({ recognition }) => recognition.hasPercentiles);
  return {
    ...plain,
    print: (dialect, sourceOf) => (dialect === 'duckdb' ? printMerged : plain.print)(dialect, sourceOf),
    inputOf: (scan) => parts.get(scan) ?? plain.inputOf(scan),
    fileSizes,
    aggregates: { files, plain, percentileError: isEstimated ? PERCENTILE_ERROR : undefined },
  };
}

function answer(reduction: Reduction, input: ScanInput): Answered | undefined {
  const { signal } = input.stream;
  if (signal === 'json') return undefined;
  const layout = layouts[signal];
  const recognition = recognise(reduction, layout);
  if (!recognition) return undefined;
  const split = splitFiles(input, reduction.scan.filters, recognition);
  return split.answered.length > 0 ? { reduction, layout, recognition, split } : undefined;
}

function rewrite(compiled: CompiledQuery, answered: readonly Answered[]): CompiledQuery | undefined {
  try {
    return compiled.rewritten({
      expressions: new Map(answered.flatMap(({ recognition }) => [...recognition.replacements])),
      columns: new Map(
        answered.map((it) => [it.reduction.mention, totalColumns(it.layout, it.recognition.format)]),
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
  return [
    ...plain,
    ...answered.flatMap(({ aggregates, files, edges }) =>
      edges.length > 0 ? [...aggregates, ...files] : aggregates,
    ),
  ];
}
