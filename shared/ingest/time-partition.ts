import type { BatchColumn, Rows } from '../batch/batch.ts';
import { type CellValue, columnOf, columnsOfField, fieldValues } from '../batch/column-values.ts';
import { parseEventTime } from '../codec/event-time.ts';
import { quote } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import { DAY_NS } from '../time-units.ts';
import { badEvent } from './bad-event.ts';

const MS_NS = 1_000_000n;

/** What an OTLP record's own time may be called, when no attribute has the name. */
const ownTimeNames = ['p_timestamp', 'p_time_ns', 'time_unix_nano', 'timeUnixNano'];

/** Dates each row by a field, which must be there, be a time, and be at most `limitDays` old. */
export function dateByField(rows: Rows, field: string, limitDays: number, now: number): Rows {
  const isOwnTime = ownTimeNames.includes(field) && isOtlp(rows) && !hasKey(rows, field);
  const values = fieldValues(rows, isOwnTime ? 'p_time_ns' : field);
  const oldest = BigInt(now) * MS_NS - BigInt(limitDays) * DAY_NS;
  const furthest = BigInt(now + ingestLimits.maxFutureMs) * MS_NS;
  const days = new Set<bigint>();
  const entries = values.map((value, row) => {
    if (value === undefined || value === null)
      throw badEvent(row, `has no ${quote(field)}, the stream's time field`);
    const refuse = (problem: string): Error =>
      badEvent(row, `has ${quote(field)} ${quote(String(value))}, which ${problem}`);
    const time = isOwnTime ? (value as bigint) : timeOf(value);
    if (time === undefined) throw refuse('is not a time such as "2026-04-04T00:41:00Z" or an epoch number');
    if (time < oldest) throw refuse(`is older than the limit of ${limitDays}d (X-P-Time-Partition-Limit)`);
    if (time < 0n) throw refuse('is before 1970');
    if (time > furthest) throw refuse('is more than a year in the future');
    if (days.add(time / DAY_NS).size > ingestLimits.maxPartitions) {
      throw refuse(`makes more than ${ingestLimits.maxPartitions} different days in one request`);
    }
    return { start: row, end: row + 1, value: time };
  });
  if (isOwnTime) return rows;
  const columns = rows.columns.flatMap((column) =>
    column.source === 'p_time_ns' ? replacedTime(rows, column) : column,
  );
  return { ...rows, columns: [...columns, columnOf('p_time_ns', 'int', entries)] };
}

function timeOf(value: CellValue): bigint | undefined {
  return typeof value === 'string' || typeof value === 'bigint' || typeof value === 'number'
    ? parseEventTime(value)
    : undefined;
}

/** A JSON event's arrival is of no more use, but an OTLP record's own time was sent, and is kept as a key. */
function replacedTime(rows: Rows, column: BatchColumn): BatchColumn[] {
  const name = 'time_unix_nano';
  return isOtlp(rows) && !hasKey(rows, name)
    ? [{ ...column, source: { scope: 'record', path: [name] } }]
    : [];
}

function isOtlp({ columns }: Rows): boolean {
  return columns.some(({ source }) => typeof source === 'string' && source !== 'p_time_ns');
}

function hasKey(rows: Rows, field: string): boolean {
  return columnsOfField(rows, field).some(({ source }) => typeof source !== 'string');
}
