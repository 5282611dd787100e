import { companionOf } from '../companions/companion-tags.ts';
import type { FileSource } from '../duckdb/file-source.ts';
import { aggregateLimits } from '../limits.ts';
import { floorTo, MILLISECOND, toMilliseconds } from '../sql/values/instants.ts';
import type { DataFile } from '../table/snapshot.ts';
import { keysOf, type Layout } from './aggregate-format.ts';
import type { AnsweredFiles, Bucket } from './split-files.ts';
import type { Boundary } from './time-view.ts';
import { decodeHeader, type TimelineHeader, timelineFormat, visitBlock } from './timeline.ts';

/** Rows of an edge that a query cannot tell apart. */
export interface CountedRows {
  readonly ms: number;
  readonly count: number;
  /** Of the keys that the query reads, and of the partition columns, as text. */
  readonly values: Readonly<Record<string, string | null | undefined>>;
}

/** What one SELECT needs of its edges. */
export interface EdgeQuestion {
  readonly folder: string;
  readonly layout: Layout;
  readonly columns: readonly string[];
  readonly boundaries: readonly Boundary[];
}

/** Reads timelines for one query, within limits, since it runs on the thread that plans. */
export class EdgeCounter {
  bytesRead = 0;
  private files = 0;
  private blocks = 0;

  constructor(private readonly source: Pick<FileSource, 'read'>) {}

  /** The rows in the files' edges. Undefined where the files themselves must be read for them. */
  async count({ files, edges }: AnsweredFiles, question: EdgeQuestion): Promise<CountedRows[] | undefined> {
    const isResolved = question.boundaries.every(({ at }) => floorTo(at, MILLISECOND) === at);
    if (!isResolved || !files.every((file) => companionOf(file, timelineFormat))) return undefined;
    this.files += files.length;
    if (this.files > aggregateLimits.maxTimelineFiles) return undefined;
    // A timeline that is missing or damaged costs only the reading of its file.
    const counted = await Promise.all(
      files.map((file) => this.countFile(file, edges, question).catch(() => undefined)),
    );
    const rows = counted.every((it) => it !== undefined) ? counted.flat() : undefined;
    return rows && rows.length <= aggregateLimits.maxCountedRows ? rows : undefined;
  }

  private async countFile(
    file: DataFile,
    edges: readonly Bucket[],
    question: EdgeQuestion,
  ): Promise<CountedRows[] | undefined> {
    const timeline = companionOf(file, timelineFormat);
    if (!timeline) return undefined;
    const read = async (start: number, end: number): Promise<Uint8Array> => {
      this.bytesRead += end - start;
      const object = { key: question.folder + timeline.path, size: timeline.size };
      return (await this.source.read(object, { start, end })) ?? new Uint8Array();
    };
    const headerBytes = Number(timeline.note);
    const header = decodeHeader(await read(0, headerBytes));
    const rows: CountedRows[] = [];
    for (const edge of edges) {
      const cuts = cutsOf(edge, question.boundaries);
      const blocks = blocksOf(header, headerBytes, toMilliseconds(edge.start), toMilliseconds(edge.end));
      const [first, last] = [blocks[0], blocks.at(-1)];
      if (!first || !last) continue;
      this.blocks += blocks.length;
      if (this.blocks > aggregateLimits.maxTimelineBlocks) return undefined;
      const bytes = await read(first.start, last.end);
      // The first and the last of these are for the rows before and after the edge.
      const counts = Array.from({ length: cuts.length + 1 }, () => new Uint32Array(header.groups.length));
      let piece = 0;
      for (const { firstMs, start, end } of blocks) {
        visitBlock(bytes.subarray(start - first.start, end - first.start), firstMs, (ms, group) => {
          while (ms >= (cuts[piece] ?? Number.POSITIVE_INFINITY)) piece++;
          const own = counts[piece];
          if (own) own[group] = (own[group] ?? 0) + 1;
        });
      }
      for (const [index, own] of counts.slice(1, -1).entries())
        rows.push(...countedRows(cuts[index] ?? 0, own, header, file, question));
    }
    return rows;
  }
}

/** In milliseconds and in order: the edge's start, the instants within it that matter, and its end. */
function cutsOf({ start, end }: Bucket, boundaries: readonly Boundary[]): number[] {
  const firstFromStart = ({ at, step }: Boundary): bigint => (step ? at - floorTo(at - start, step) : at);
  const inside = boundaries.map(firstFromStart).filter((at) => at > start && at < end);
  return [...new Set([start, ...inside, end].map(toMilliseconds))].sort((a, b) => a - b);
}

/** Those that may hold a row from `startMs` up to `endMs`, with their places in the timeline. */
function blocksOf(
  { blocks }: TimelineHeader,
  headerBytes: number,
  startMs: number,
  endMs: number,
): { firstMs: number; start: number; end: number }[] {
  let end = headerBytes;
  return blocks.flatMap(([firstMs, bytes], index) => {
    end += bytes;
    const lastMs = blocks[index + 1]?.[0] ?? Number.POSITIVE_INFINITY;
    return firstMs < endMs && lastMs >= startMs ? [{ firstMs, start: end - bytes, end }] : [];
  });
}

/** Groups that differ only in keys which the query does not read become one row. */
function countedRows(
  ms: number,
  counts: Uint32Array,
  { groups }: TimelineHeader,
  { partitionValues }: DataFile,
  { layout, columns }: EdgeQuestion,
): CountedRows[] {
  const keys = keysOf(layout);
  const rows = new Map<string, CountedRows>();
  for (const [number, count] of counts.entries()) {
    if (count === 0) continue;
    // Delta reads an empty partition value as null.
    const textIn = (name: string): string | null | undefined =>
      keys.includes(name) ? groups[number]?.[keys.indexOf(name)] : partitionValues[name] || null;
    const values = Object.fromEntries(columns.map((name) => [name, textIn(name)]));
    const id = JSON.stringify(values);
    rows.set(id, { ms, values, count: count + (rows.get(id)?.count ?? 0) });
  }
  return [...rows.values()];
}
