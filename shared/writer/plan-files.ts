import { WORD_BYTES } from '../batch/batch.ts';
import { writerLimits } from '../limits.ts';
import type { PlacedBatch, RowRange } from './placed-batch.ts';

const DAY_MS = 86_400_000;
const DAY_NS = 86_400_000_000_000n;

/** The rows of one Parquet file. */
export interface FilePlan {
  /** The partition, as `p_date` has it. */
  readonly date: string;
  readonly ranges: RowRange[];
  /** The names of the columns that its batches have. */
  readonly columns: Set<string>;
  rowCount: number;
  valueBytes: number;
}

/** Divides rows among files by day, and starts another file wherever one would take too much memory. */
export function planFiles(batches: readonly PlacedBatch[]): FilePlan[] {
  const plans: FilePlan[] = [];
  const openPlans = new Map<bigint, FilePlan>();
  const startPlan = (day: bigint): FilePlan => {
    const date = new Date(Number(day) * DAY_MS).toISOString().slice(0, 10);
    const plan = { date, ranges: [], columns: new Set<string>(), rowCount: 0, valueBytes: 0 };
    plans.push(plan);
    openPlans.set(day, plan);
    return plan;
  };
  for (const batch of batches) {
    for (let row = 0; row < batch.rowCount; ) {
      const day = batch.times[row]! / DAY_NS;
      const open = openPlans.get(day);
      row += (open && takeRows(open, batch, row, day)) || takeRows(startPlan(day), batch, row, day);
    }
  }
  return plans;
}

/** Adds the rows from `from` that are of `day` and fit, and returns how many. An empty plan takes at least one. */
function takeRows(plan: FilePlan, batch: PlacedBatch, from: number, day: bigint): number {
  const isNewBatch = plan.ranges.at(-1)?.batch !== batch;
  const newColumns = isNewBatch ? [...batch.columns.keys()].filter((name) => !plan.columns.has(name)) : [];
  const rowWidth = (plan.columns.size + newColumns.length) * WORD_BYTES;
  const dayStart = day * DAY_NS;
  const dayEnd = dayStart + DAY_NS;
  let to = from;
  for (; to < batch.rowCount && batch.times[to]! >= dayStart && batch.times[to]! < dayEnd; to++) {
    const valueBytes = plan.valueBytes + batch.rowBytes[to]!;
    if (plan.rowCount > 0 && valueBytes + (plan.rowCount + 1) * rowWidth > writerLimits.maxFileMemoryBytes)
      break;
    plan.valueBytes = valueBytes;
    plan.rowCount++;
  }
  if (to === from) return 0;
  plan.ranges.push({ batch, from, to });
  for (const name of newColumns) plan.columns.add(name);
  return to - from;
}
