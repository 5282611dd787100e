import { localLimits } from '../limits.ts';
import type { QueueRecord } from './queue-record.ts';

export interface BacklogEntry {
  readonly record: QueueRecord;
  /** When to deliver it, by `performance.now()`, which a change of the date does not move. */
  dueAt: number;
  failures: number;
  /** The failures that may be the batch's own doing, unlike a full disk. */
  strikes: number;
}

/** The batches that wait for the writer, and which of them to deliver next. */
export class QueueBacklog {
  /** In order of arrival. */
  readonly entries = new Set<BacklogEntry>();
  bytes = 0;

  add(record: QueueRecord, dueAt: number): void {
    this.entries.add({ record, dueAt, failures: 0, strikes: 0 });
    this.bytes += sizeOf(record);
  }

  remove(entry: BacklogEntry): void {
    this.entries.delete(entry);
    this.bytes -= sizeOf(entry.record);
  }

  /** The entry that is due soonest. */
  first(): BacklogEntry | undefined {
    let first: BacklogEntry | undefined;
    for (const entry of this.entries) if (!first || entry.dueAt < first.dueAt) first = entry;
    return first;
  }

  /**
   * What to deliver with `first`: new batches, due or not, or those whose retry is due.
   * Groups shrink with each strike, so a batch that crashes the writer ends up alone and sinks no other.
   */
  groupWith(first: BacklogEntry, now: number): BacklogEntry[] {
    const maxBatches = localLimits.maxDeliveryBatches / 8 ** first.strikes;
    const group = [first];
    let bytes = sizeOf(first.record);
    for (const entry of this.entries) {
      if (entry === first || entry.strikes !== first.strikes) continue;
      if (entry.failures > 0 && entry.dueAt > now) continue;
      bytes += sizeOf(entry.record);
      if (group.length >= maxBatches || bytes > localLimits.maxDeliveryBytes) break;
      group.push(entry);
    }
    return group;
  }
}

function sizeOf(record: QueueRecord): number {
  return record.end - record.start;
}
