import { companionOf } from '../companions/companion-tags.ts';
import type { ScanFilter } from '../sql/compiled-query.ts';
import { floorTo } from '../sql/values/instants.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { latencyFormats, sliceStarts, totalsFormat } from './aggregate-format.ts';
import type { CountedRows } from './count-edges.ts';
import type { Recognition } from './recognise.ts';

/** Nanoseconds: `start <= p_time_ns < end`. */
export interface Bucket {
  readonly start: bigint;
  readonly end: bigint;
}

/** Files whose aggregates answer for all their rows but those in `edges`, which the files themselves supply. */
export interface AnsweredFiles {
  readonly files: DataFile[];
  /** One for each of `files`, in the form that a scan reads. */
  readonly aggregates: DataFile[];
  readonly edges: readonly Bucket[];
  /** The rows in `edges`, where timelines gave them and the files can stay closed. */
  readonly counted?: readonly CountedRows[];
}

export interface Split {
  readonly answered: readonly AnsweredFiles[];
  /** The files that are read as if they had no aggregate. */
  readonly plain: readonly DataFile[];
}

export function splitFiles(
  { files, schema }: { readonly files: readonly DataFile[]; readonly schema: TableSchema },
  filters: readonly ScanFilter[],
  recognition: Recognition,
): Split {
  const answered = new Map<string, AnsweredFiles>();
  const plain: DataFile[] = [];
  const bound = (wanted: ScanFilter['operator']): bigint | undefined => {
    const value = filters.find(({ column, operator }) => column === 'p_time_ns' && operator === wanted)
      ?.values[0];
    return typeof value === 'bigint' ? value : undefined;
  };
  const needed = { first: bound('>='), last: bound('<=') };
  const formats = recognition.needsBins ? latencyFormats : [totalsFormat];
  for (const file of files) {
    const usable = formats.flatMap((format) => {
      const companion = companionOf(file, format);
      const edges = companion && edgesOf(file, schema, companion.note, needed, recognition);
      return companion && edges ? [{ companion, edges }] : [];
    });
    // The widest buckets are the fewest rows, but the narrowest leave the least to the file itself.
    const chosen = usable.find(({ edges }) => edges.length === 0) ?? usable.at(-1);
    if (!chosen) {
      plain.push(file);
      continue;
    }
    const { companion, edges } = chosen;
    const id = edges.map(({ start, end }) => `${start}-${end}`).join();
    const group = answered.get(id) ?? { files: [], aggregates: [], edges };
    group.files.push(file);
    group.aggregates.push({ ...file, path: companion.path, size: companion.size, tags: undefined });
    answered.set(id, group);
  }
  return { answered: [...answered.values()], plain };
}

/** The buckets of a file that the query cuts in two. Undefined where its aggregate is of no use. */
function edgesOf(
  file: DataFile,
  schema: TableSchema,
  seconds: string,
  needed: { readonly first?: bigint; readonly last?: bigint },
  { boundaries }: Recognition,
): Bucket[] | undefined {
  const { min, max } = parseStatistics(file, schema).columns.get('p_time_ns') ?? {};
  if (!/^[1-9]\d*$/.test(seconds) || typeof min !== 'bigint' || typeof max !== 'bigint') return undefined;
  const width = BigInt(seconds) * 1_000_000_000n;
  const startsSlice = (at: bigint): boolean => sliceStarts.some((start) => at - floorTo(at, width) === start);
  if (boundaries.some(({ at, step }) => step !== undefined && (step % width !== 0n || !startsSlice(at))))
    return undefined;

  const first = floorTo(needed.first !== undefined && needed.first > min ? needed.first : min, width);
  const last = floorTo(needed.last !== undefined && needed.last < max ? needed.last : max, width);
  const starts = new Set(
    boundaries
      .filter(({ at }) => !startsSlice(at) && at > min && at <= max)
      .map(({ at }) => floorTo(at, width))
      .filter((start) => start >= first && start <= last),
  );
  const isAllEdges = starts.size > (last - first) / width;
  return isAllEdges ? undefined : [...starts].map((start) => ({ start, end: start + width }));
}
