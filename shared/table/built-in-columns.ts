import type { TableColumn, TableSchema, ValueType } from './columns.ts';

export const signals = ['logs', 'traces', 'metrics'] as const;
export type Signal = (typeof signals)[number];

/** What a stream holds: one of OTLP's signals, or JSON events with whatever fields they have. */
export const streamKinds = [...signals, 'json'] as const;
export type StreamKind = (typeof streamKinds)[number];

type Columns = Readonly<Record<string, ValueType>>;

const time = { p_timestamp: 'timestamp', p_time_ns: 'int', p_date: 'string' } as const satisfies Columns;

const envelope = {
  scope_name: 'string',
  scope_version: 'string',
  scope_schema_url: 'string',
  scope_dropped_attributes_count: 'int',
  resource_schema_url: 'string',
  resource_dropped_attributes_count: 'int',
  resource_entity_refs: 'json',
  p_extra: 'json',
} as const satisfies Columns;

/** The columns that a table has from its start, in order. `docs/table-format.md` says what each holds. */
export const builtInColumns = {
  logs: {
    ...time,
    service_name: 'string',
    severity_text: 'string',
    severity_number: 'int',
    body: 'string',
    body_type: 'string',
    event_name: 'string',
    trace_id: 'string',
    span_id: 'string',
    flags: 'int',
    observed_time_ns: 'int',
    time_source: 'string',
    dropped_attributes_count: 'int',
    ...envelope,
  },
  traces: {
    ...time,
    service_name: 'string',
    operation_name: 'string',
    span_kind: 'string',
    duration_ns: 'int',
    status_code: 'string',
    status_message: 'string',
    trace_id: 'string',
    span_id: 'string',
    parent_span_id: 'string',
    trace_state: 'string',
    flags: 'int',
    events: 'json',
    links: 'json',
    irregular_end_time_ns: 'int',
    time_source: 'string',
    dropped_attributes_count: 'int',
    dropped_events_count: 'int',
    dropped_links_count: 'int',
    ...envelope,
  },
  metrics: {
    ...time,
    service_name: 'string',
    metric_name: 'string',
    metric_type: 'string',
    metric_unit: 'string',
    series_id: 'string',
    value: 'double',
    value_int: 'int',
    start_time_ns: 'int',
    aggregation_temporality: 'string',
    is_monotonic: 'bool',
    count: 'int',
    sum: 'double',
    min: 'double',
    max: 'double',
    bucket_counts: 'int_list',
    explicit_bounds: 'double_list',
    scale: 'int',
    zero_count: 'int',
    zero_threshold: 'double',
    positive_offset: 'int',
    positive_bucket_counts: 'int_list',
    negative_offset: 'int',
    negative_bucket_counts: 'int_list',
    quantiles: 'double_list',
    quantile_values: 'double_list',
    exemplars: 'json',
    flags: 'int',
    metric_description: 'string',
    metric_metadata: 'json',
    ...envelope,
  },
  json: { ...time, p_extra: 'json' },
} as const satisfies Record<StreamKind, Columns>;

/** Columns whose bounds go into the log. The footers of compacted files hold those of all the others. */
export const statisticsColumns: ReadonlySet<string> = new Set([
  'p_timestamp',
  'p_time_ns',
  'service_name',
  'severity_number',
  'duration_ns',
  'status_code',
  'metric_name',
]);

/** A JSON event's key may have one of those names, and a type for which bounds are not kept. */
export function measuredColumns({ columns }: TableSchema): TableColumn[] {
  return columns.filter(({ name, key }) => !key && statisticsColumns.has(name));
}

export function initialSchema(kind: StreamKind): TableSchema {
  const columns = Object.entries(builtInColumns[kind]).map(([name, type]) => ({ name, type }));
  return { columns, partitionColumns: ['p_date'] };
}
