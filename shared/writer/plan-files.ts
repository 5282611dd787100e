import { WORD_BYTES } from '../batch/batch.ts';
import { writerLimits } from '../limits.ts';
import { DAY_MS, DAY_NS } from '../time-units.ts';
import type { Partition, Partitioner } from './partitioner.ts';
import type { PlacedBatch, RowRange } from './placed-batch.ts';

/** The rows of one Parquet file. */
export interface FilePlan {
  readonly partition: Partition;
  readonly ranges: RowRange[];
  /** The names of the columns that its batches have. */
  readonly columns: Set<string>;
  rowCount: number;
  valueBytes: number;
}

/** Divides rows among files by partition, and starts another file wherever one would take too much memory. */
export function planFiles(batches: readonly PlacedBatch[], partitioner: Partitioner): FilePlan[] {
  const plans: FilePlan[] = [];
  const openPlans = new Map<Partition, FilePlan>();
  const startPlan = (partition: Partition): FilePlan => {
    const plan = { partition, ranges: [], columns: new Set<string>(), rowCount: 0, valueBytes: 0 };
    plans.push(plan);
    openPlans.set(partition, plan);
    return plan;
  };
  const dates = new Map<bigint, string>();
  for (const batch of batches) {
    for (let row = 0; row < batch.rowCount; ) {
      const day = batch.times[row]! / DAY_NS;
      const date = dates.get(day) ?? new Date(Number(day) * DAY_MS).toISOString().slice(0, 10);
      dates.set(day, date);
      const values = batch.partitionTexts.map((texts) => texts[row] ?? null);
      const partition = partitioner.partitionOf(date, values);
      for (const end = endOfRun(batch, row, day); row < end; ) {
        const open = openPlans.get(partition);
        row += (open && takeRows(open, batch, row, end)) || takeRows(startPlan(partition), batch, row, end);
      }
    }
  }
  return plans;
}

/** The first row after `from` that has another day or other partition values. */
function endOfRun({ rowCount, times, partitionTexts }: PlacedBatch, from: number, day: bigint): number {
  const dayStart = day * DAY_NS;
  const dayEnd = dayStart + DAY_NS;
  let to = from + 1;
  for (; to < rowCount && times[to]! >= dayStart && times[to]! < dayEnd; to++) {
    for (const texts of partitionTexts) if (texts[to] !== texts[from]) return to;
  }
  return to;
}

/** Adds the rows from `from` up to `end` that fit, and returns how many. An empty plan takes at least one. */
function takeRows(plan: FilePlan, batch: PlacedBatch, from: number, end: number): number {
  const last = plan.ranges.at(-1);
  const isNewBatch = last?.batch !== batch;
  const newColumns = isNewBatch ? [...batch.columns.keys()].filter((name) => !plan.columns.has(name)) : [];
  const rowWidth = (plan.columns.size + newColumns.length) * WORD_BYTES;
  let to = from;
  for (; to < end; to++) {
    const valueBytes = plan.valueBytes + batch.rowBytes[to]!;
    if (plan.rowCount > 0 && valueBytes + (plan.rowCount + 1) * rowWidth > writerLimits.maxFileMemoryBytes)
      break;
    plan.valueBytes = valueBytes;
    plan.rowCount++;
  }
  if (to === from) return 0;
  if (!isNewBatch && last.to === from) plan.ranges[plan.ranges.length - 1] = { ...last, to };
  else plan.ranges.push({ batch, from, to });
  for (const name of newColumns) plan.columns.add(name);
  return to - from;
}
