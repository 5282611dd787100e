import type { BatchColumn, Rows } from '../batch/batch.ts';
import { columnOf, entriesOf } from '../batch/column-values.ts';
import { parseInstant } from '../codec/parse-time.ts';
import { quote } from '../errors.ts';
import { badEvent } from '../ingest/bad-event.ts';
import { ingestLimits } from '../limits.ts';
import { DAY_NS } from '../time-units.ts';

/** The key under which an exported JSON event carries its row's time. It is never stored as a key. */
export const TIME_KEY = '$p_timestamp';

/** Dates by `TIME_KEY` the JSON events that have it, and takes the key away. The others stay dated `now`. */
export function withStatedTimes(rows: Rows, now: number): Rows {
  const stated = rows.columns.filter(isTimeKey);
  if (stated.length === 0) return rows;
  const arrival = BigInt(now) * 1_000_000n;
  const furthest = BigInt(now + ingestLimits.maxFutureMs) * 1_000_000n;
  const times = new Array<bigint>(rows.rowCount).fill(arrival);
  const days = new Set<bigint>();
  for (const { start, value } of stated.flatMap((column) => [...entriesOf(column)])) {
    const refuse = (problem: string): Error =>
      badEvent(start, `has ${quote(TIME_KEY)} ${quote(String(value))}, which ${problem}`);
    const time = typeof value === 'string' ? parseInstant(value) : undefined;
    if (time === undefined || time < 0n || time > furthest)
      throw refuse('is not a time between 1970 and a year from now');
    if (days.add(time / DAY_NS).size > ingestLimits.maxPartitions)
      throw refuse(`makes more than ${ingestLimits.maxPartitions} different days in one request`);
    times[start] = time;
  }
  const others = rows.columns.filter((column) => column.source !== 'p_time_ns' && !isTimeKey(column));
  const entries = times.map((value, row) => ({ start: row, end: row + 1, value }));
  return { ...rows, columns: [columnOf('p_time_ns', 'int', entries), ...others] };
}

function isTimeKey({ source }: BatchColumn): boolean {
  return typeof source !== 'string' && source.path[0] === TIME_KEY;
}
