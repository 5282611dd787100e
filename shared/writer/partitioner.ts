import { partitionLimits } from '../limits.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';

/** A value for each custom partition, in order. Null leaves a field out. */
export type CustomValues = readonly (string | null)[];

/** One object stands for one partition. */
export type Partition = DataFile['partitionValues'];

interface Day {
  /** What the day has files for, or is about to, by `idOf`. */
  readonly admitted: Map<string, CustomValues>;
  /** Those that this commit writes to. */
  readonly written: Map<string, Partition>;
  /** The fields' positions, most varied first. Worked out when the day is full. */
  byVariety?: readonly number[];
}

const { maxCoarsePerDay, maxPerCommit, maxPerDay } = partitionLimits;

/**
 * Gives the rows of one commit their partitions, and keeps the number of those bounded.
 * It judges by a snapshot, so writers that race may each fill the room that was left.
 */
export class Partitioner {
  private readonly names: readonly string[];
  private readonly days = new Map<string, Day>();
  private writtenCount = 0;

  constructor({ schema, files }: Snapshot) {
    this.names = schema.partitionColumns.slice(1);
    if (this.names.length === 0) return;
    for (const { partitionValues } of files.values()) {
      const values = this.names.map((name) => partitionValues[name] ?? null);
      if (isCustom(values)) this.dayOf(partitionValues.p_date ?? '').admitted.set(idOf(values), values);
    }
  }

  /** The finest partition that there is room for. Leaving a field out costs pruning, and never a row. */
  partitionOf(date: string, wanted: CustomValues): Partition {
    const day = this.dayOf(date);
    let values = wanted;
    for (let leftOut = 0; ; leftOut++) {
      const id = idOf(values);
      const written = day.written.get(id);
      if (written) return written;
      const room = maxPerDay + (leftOut > 0 ? maxCoarsePerDay : 0);
      const fits = this.writtenCount < maxPerCommit && (day.admitted.has(id) || day.admitted.size < room);
      if (fits || !isCustom(values)) return this.admit(date, day, values);
      day.byVariety ??= this.byVariety(day);
      const field = day.byVariety[leftOut];
      values = values.map((value, index) => (index === field ? null : value));
    }
  }

  private admit(date: string, day: Day, values: CustomValues): Partition {
    const custom = this.names.map((name, index) => [name, values[index]]);
    const partition: Partition = { p_date: date, ...Object.fromEntries(custom) };
    day.written.set(idOf(values), partition);
    if (isCustom(values)) {
      day.admitted.set(idOf(values), values);
      this.writtenCount++;
    }
    return partition;
  }

  private byVariety({ admitted }: Day): number[] {
    const variety = (field: number): number => new Set(Array.from(admitted.values(), (it) => it[field])).size;
    return [...this.names.keys()].sort((a, b) => variety(b) - variety(a) || b - a);
  }

  private dayOf(date: string): Day {
    const day = this.days.get(date) ?? { admitted: new Map(), written: new Map() };
    this.days.set(date, day);
    return day;
  }
}

function isCustom(values: CustomValues): boolean {
  return values.some((value) => value !== null);
}

/** No value is empty or holds a control character. */
function idOf(values: CustomValues): string {
  return values.join('\0');
}
