import type { Interval } from '../explore/row-times.ts';
import type { Rows, Source } from '../explore/source.ts';
import { logqlLimits, queryLimits } from '../limits.ts';
import { Pacer } from '../promql/pacer.ts';
import type { Entry, Parts } from './entry.ts';
import { type LogQuery, planScan, type Scan } from './plan-scan.ts';
import { tooManyLines } from './read-entries.ts';
import { unionOf } from './stage.ts';

export interface TallyRequest {
  readonly range: Interval;
  /** The parts of the entries by which lines are told apart. */
  readonly wanted: Parts;
  readonly countsBytes?: boolean;
  /** Bucket `i` holds the times in `(originNs + i * widthNs, originNs + (i + 1) * widthNs]`. */
  readonly buckets?: { readonly originNs: bigint; readonly widthNs: bigint };
  readonly signal?: AbortSignal;
}

/** Lines that are alike in what was wanted. Several tallies may be alike too. */
export interface Tally {
  readonly entry: Entry;
  readonly bucket: number;
  readonly lines: number;
  readonly bytes: number;
}

/** Parts of a range whose lines are counted, to cut it into pages. */
const SLICES = 4096n;

/**
 * SQL counts the lines that are alike in all that the query reads, and the stages run once for each such group.
 * With no stage that reads the line, that is a few rows however many lines there are.
 */
export async function readTallies(
  source: Source,
  query: LogQuery,
  { range, wanted, countsBytes, buckets, signal }: TallyRequest,
  take: (tally: Tally) => void,
): Promise<void> {
  const rewritesLine =
    source.signal === 'json' || query.stages.some((stage) => 'writes' in stage && stage.writes.line);
  const scan = planScan(source, query, unionOf(wanted, { line: countsBytes && rewritesLine }));
  const bucket = buckets && `(p_time_ns - ${buckets.originNs} - 1) / ${buckets.widthNs}`;
  const keys = [...scan.select, ...(bucket ? [bucket] : [])];
  const sumsBytes = countsBytes && !scan.needs.line;
  const totals = ['count(*)', ...(sumsBytes ? [`sum(length(to_utf8(${scan.table.line})))`] : [])];
  const groupBy = keys.length > 0 ? `GROUP BY ${keys.map((_, at) => at + 1).join(', ')}` : '';
  const read = (part: Interval, limit: number): Promise<Rows> =>
    source.read(
      (parameter) => `
        SELECT ${[...keys, ...totals].join(', ')} FROM ${source.from}
        WHERE ${scan.where(parameter)} ${groupBy} LIMIT ${limit + 1}`,
      part,
    );
  const pacer = new Pacer(signal);
  const takeAll = async (rows: Rows): Promise<void> => {
    for (const row of rows) {
      const lines = Number(row[keys.length]);
      const entry = lines > 0 ? scan.entryOf(row) : undefined;
      if (entry) {
        const bytes = sumsBytes ? Number(row.at(-1)) : lines * Buffer.byteLength(entry.line);
        take({ entry, bucket: bucket ? Number(row[keys.length - 1]) : 0, lines, bytes });
      }
      if (pacer.isDue()) await pacer.pause();
    }
  };

  const extent = source.times.extent(range);
  if (!extent) return;
  const narrowness = scan.needs.line
    ? 1
    : Math.floor(logqlLimits.pageColumns / (keys.length + totals.length));
  const most = logqlLimits.pageRows * Math.max(1, narrowness);
  const rows = await read(range, most);
  if (rows.length <= most) return takeAll(rows);
  for (const page of await pagesOf(source, scan, extent))
    await takeAll(await read(page, queryLimits.maxRows));
}

/** Parts of the range that each hold about a page of lines. Too many lines are refused before any is read. */
async function pagesOf(source: Source, scan: Scan, range: Interval): Promise<Interval[]> {
  const width = (range.end - range.start) / SLICES + 1n;
  const slices = await source.read(
    (parameter) => `
      SELECT (p_time_ns - ${range.start}) / ${width}, count(*) FROM ${source.from}
      WHERE ${scan.where(parameter)} GROUP BY 1 ORDER BY 1`,
    range,
  );
  if (slices.reduce((sum, [, count]) => sum + Number(count), 0) > logqlLimits.maxExaminedLines)
    throw tooManyLines();
  const starts = [range.start];
  let lines = 0;
  for (const [slice, count] of slices) {
    if (lines > 0 && lines + Number(count) > logqlLimits.pageRows) {
      starts.push(range.start + BigInt(Number(slice)) * width);
      lines = 0;
    }
    lines += Number(count);
  }
  return starts.map((start, index) => ({ start, end: starts[index + 1] ?? range.end }));
}
