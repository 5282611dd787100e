import type { CompanionFormat } from '../companions/companion-kind.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import type { Signal } from '../table/built-in-columns.ts';
import type { TableColumn } from '../table/columns.ts';
import { binSql } from './latency-sketch.ts';

/**
 * A row of an aggregate stands for all of a file's rows that share its dimensions and its slice of time.
 * It has the dimensions and the time columns under their own names, so a query's conditions and groups
 * apply to it unchanged. docs/aggregates.md describes the format; changing it takes a new version.
 */
export interface AggregateFormat extends CompanionFormat {
  readonly name: 'totals' | 'latency' | 'hourly-latency';
  /** Each divides the next. A file's aggregate has the first at which it is small, and names it in its note. */
  readonly bucketSeconds: readonly number[];
  /** Whether rows are split by `$bin`. The measure's totals then stay whole, on the row of the lowest bin. */
  readonly hasBins: boolean;
}

export const totalsFormat: AggregateFormat = {
  name: 'totals',
  version: 1,
  bucketSeconds: [60, 300, 3600],
  hasBins: false,
};

/** Bins make many rows, so a query that needs no finer time than hours gets an aggregate of its own. */
export const latencyFormats: readonly AggregateFormat[] = [
  { name: 'hourly-latency', version: 1, bucketSeconds: [3600], hasBins: true },
  { name: 'latency', version: 1, bucketSeconds: [60, 300], hasBins: true },
];

export interface Layout {
  readonly dimensions: readonly string[];
  /** A column of which only `IS NULL` is kept. */
  readonly presence?: string;
  readonly measure?: TableColumn;
}

export const layouts: Readonly<Record<Signal, Layout>> = {
  logs: { dimensions: ['service_name', 'severity_text', 'severity_number'] },
  traces: {
    dimensions: ['service_name', 'operation_name', 'span_kind', 'status_code'],
    presence: 'parent_span_id',
    measure: { name: 'duration_ns', type: 'int' },
  },
  metrics: {
    dimensions: [
      'metric_name',
      'service_name',
      'scope_name',
      'metric_type',
      'metric_unit',
      'metric_description',
      'aggregation_temporality',
      'is_monotonic',
    ],
    measure: { name: 'value', type: 'double' },
  },
};

/** The columns, besides time, by which rows are told apart. */
export function keysOf({ dimensions, presence }: Layout): string[] {
  return [...dimensions, ...(presence ? [presence] : [])];
}

/** `$count` is of rows, and `$values` of those whose measure is not null. No key's column can have these names. */
export type TotalName = '$count' | '$values' | '$sum' | '$min' | '$max' | '$bin';

export function totalColumns({ measure }: Layout, hasBins: boolean): TableColumn[] {
  const column = (name: TotalName, type: TableColumn['type'] = 'int'): TableColumn => ({ name, type });
  if (!measure) return [column('$count')];
  return [
    column('$count'),
    column('$values'),
    ...(['$sum', '$min', '$max'] as const).map((name) => column(name, measure.type)),
    ...(hasBins ? [column('$bin')] : []),
  ];
}

/** DuckDB SQL, by column, that turns one row of a data file into an aggregate's row. The others stay as they are. */
export function totalsOfRow({ presence, measure }: Layout): Map<string, string> {
  const totals = new Map([['$count', 'CAST(1 AS BIGINT)']]);
  if (presence) totals.set(presence, `if(${sqlName(presence)} IS NULL, NULL, '')`);
  if (!measure) return totals;
  const value = sqlName(measure.name);
  totals.set('$values', `CAST(${value} IS NOT NULL AS BIGINT)`).set('$bin', binSql(value));
  return totals.set('$sum', value).set('$min', value).set('$max', value);
}

/**
 * Where a bucket's slices begin, in nanoseconds. Its first nanosecond and its first millisecond are kept apart,
 * which costs few rows, so that `<=`, `BETWEEN` and windows that are closed on the right end where a slice does.
 */
export const sliceStarts = [0n, 1n, 1_000_000n] as const;
