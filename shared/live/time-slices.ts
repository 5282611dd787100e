import { streamedQueryLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import type { SliceableQuery } from './sliceable-query.ts';
import { floorTo } from './time-grain.ts';

const { firstSliceFiles, maxSliceFiles, maxSliceBytes } = streamedQueryLimits;
const MAX_NS = 2n ** 63n - 1n;

/** From `from` up to `to`, which it leaves out. */
export interface Stretch {
  readonly from: bigint;
  readonly to: bigint;
}

/**
 * Divides time so that each slice brings in a few more files. It works in places, which rise in the order of the
 * answer: a place is a time, or in a descending query its mirror image.
 */
export class TimeSlices {
  private readonly files: readonly (Stretch & { readonly size: number })[];

  constructor(
    files: readonly DataFile[],
    schema: TableSchema,
    private readonly query: Pick<SliceableQuery, 'grainNs' | 'isDescending'>,
  ) {
    this.files = files
      .map((file) => {
        const { min = -MAX_NS, max = MAX_NS } = parseStatistics(file, schema).columns.get('p_time_ns') ?? {};
        return { ...this.stretchOf({ start: BigInt(min), end: BigInt(max) + 1n }), size: file.size };
      })
      .sort((a, b) => Number(a.from - b.from));
  }

  get fileCount(): number {
    return this.files.length;
  }

  /** The files that lie wholly before a place. */
  filesBefore(place: bigint): number {
    return this.files.filter(({ to }) => to <= place).length;
  }

  /** The start of what is `left`. */
  next(left: Stretch): Stretch {
    const maxFiles = Math.min(Math.max(firstSliceFiles, this.filesBefore(left.from)), maxSliceFiles);
    let [count, bytes] = [0, 0];
    for (const { from, to, size } of this.files) {
      if (to <= left.from) continue;
      const cut = floorTo(from, this.query.grainNs);
      const isFull = count >= maxFiles || bytes >= maxSliceBytes;
      if (isFull && cut > left.from && cut < left.to) return { from: left.from, to: cut };
      count += 1;
      bytes += size;
    }
    return left;
  }

  /** The places of the bucket that holds a time. */
  bucketOf(time: bigint): Stretch {
    const start = floorTo(time, this.query.grainNs);
    return this.stretchOf({ start, end: start + this.query.grainNs });
  }

  stretchOf({ start = -MAX_NS, end = MAX_NS }: TimeRange = {}): Stretch {
    return this.query.isDescending ? { from: -end, to: -start } : { from: start, to: end };
  }

  rangeOf({ from, to }: Stretch): TimeRange {
    const [start, end] = this.query.isDescending ? [-to, -from] : [from, to];
    return { start: start > -MAX_NS ? start : undefined, end: end < MAX_NS ? end : undefined };
  }
}
