import type { RowTest, ScanFilter, TimeRange } from '../compiled-query.ts';
import { formatDay, formatInstant, MILLISECOND, toMilliseconds } from '../values/instants.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { literal } from '../values/value.ts';

/** Nanoseconds, both ends included. */
interface Span {
  readonly first?: bigint;
  readonly last?: bigint;
}

/** What `p_time_ns` can hold. */
const EARLIEST = -(2n ** 63n);
const LATEST = 2n ** 63n - 1n;

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const greatest = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export function isScanFilter(test: RowTest): test is ScanFilter {
  return 'values' in test;
}

function isOnTime({ column }: ScanFilter): boolean {
  return column === 'p_time_ns' || column === 'p_timestamp';
}

function spanOf({ column, operator, values }: ScanFilter): Span {
  const unit = column === 'p_timestamp' ? MILLISECOND : 1n;
  const starts = values.map((value) => BigInt(value) * unit);
  const [first, last] = [starts.reduce(least), starts.reduce(greatest) + unit - 1n];
  return {
    in: { first, last },
    '>=': { first },
    '>': { first: last + 1n },
    '<=': { last },
    '<': { last: first - 1n },
  }[operator];
}

export function rangeFilters({ start, end }: TimeRange): ScanFilter[] {
  const filters: ScanFilter[] = [];
  if (start !== undefined) filters.push({ column: 'p_time_ns', operator: '>=', values: [start] });
  if (end !== undefined) filters.push({ column: 'p_time_ns', operator: '<', values: [end] });
  return filters;
}

/** The bounds that filters on time set, said of all three time columns, since each prunes something. */
function timeBounds(filters: readonly ScanFilter[]): ScanFilter[] {
  const spans = filters.filter(isOnTime).map(spanOf);
  const first = spans.reduce((bound, span) => greatest(bound, span.first ?? EARLIEST), EARLIEST);
  const last = spans.reduce((bound, span) => least(bound, span.last ?? LATEST), LATEST);
  const bounds = (operator: '>=' | '<=', instant: bigint): ScanFilter[] => [
    { column: 'p_date', operator, values: [formatDay(instant)] },
    { column: 'p_timestamp', operator, values: [toMilliseconds(instant)] },
    { column: 'p_time_ns', operator, values: [instant] },
  ];
  return [
    ...(first > EARLIEST ? bounds('>=', least(first, LATEST)) : []),
    ...(last < LATEST ? bounds('<=', greatest(last, EARLIEST)) : []),
  ];
}

export function scanFilters(filters: readonly ScanFilter[]): ScanFilter[] {
  return [...timeBounds(filters), ...filters.filter((filter) => !isOnTime(filter))];
}

/** The filters that are printed on the stored columns, where an engine is sure to prune by them. */
export function printedFilters(filters: readonly ScanFilter[]): ScanFilter[] {
  return scanFilters(filters).filter((filter) => isOnTime(filter) || filter.column === 'p_date');
}

/** A literal with a zone compares with a column that has none as well, and the column stays bare. */
export function filterSql({ operator, values }: ScanFilter, column: Sql): Sql {
  const constants = values.map((value) => {
    if (typeof value !== 'number') return literal(value);
    const time = formatInstant(BigInt(value) * MILLISECOND);
    return dialects(`TIMESTAMP '${time} UTC'`, `TIMESTAMPTZ '${time}+00'`);
  });
  return operator === 'in'
    ? sql`${column} IN (${joined(constants)})`
    : sql`${column} ${operator} ${joined(constants)}`;
}
