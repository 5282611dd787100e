import type { RowsBuilder } from '../batch/rows-builder.ts';
import { numberOf } from '../codec/words.ts';
import { ingestLimits } from '../limits.ts';
import { BadRecord } from './rejections.ts';

const DAY_NS = 86_400e9;

/** Sets each row's `p_time_ns`, and keeps a request's times within the limits. */
export class RecordTimes {
  /** Whether a record had no time of its own, which makes a repeat of the request a new event. */
  usedArrival = false;
  private readonly days = new Set<number>();
  private latestDay = -1;
  private readonly furthestNs: number;

  constructor(
    private readonly builder: RowsBuilder,
    private readonly column: number,
    private readonly now: number,
  ) {
    this.furthestNs = (now + ingestLimits.maxFutureMs) * 1e6;
  }

  /** Call it last for a row, so that a row rejected for another reason claims no day. */
  set(low: number, high: number): void {
    const time = numberOf(low, high);
    if (high < 0 || time > this.furthestNs) throw new BadRecord('the time is more than a year in the future');
    const day = Math.floor(time / DAY_NS);
    if (day !== this.latestDay) {
      if (this.days.size >= ingestLimits.maxPartitions && !this.days.has(day)) {
        throw new BadRecord(
          `one request may hold records of ${ingestLimits.maxPartitions} different days at most`,
        );
      }
      this.days.add(day);
      this.latestDay = day;
    }
    this.builder.set(this.column, low, high);
  }

  setArrival(): void {
    const time = BigInt(Math.floor(this.now)) * 1_000_000n;
    this.set(Number(BigInt.asIntN(32, time)), Number(time >> 32n));
    this.usedArrival = true;
  }
}
