/** The columns, codecs, skip indexes and sort orders that ClickHouse's OpenTelemetry exporter gives its tables. */

const few = 'LowCardinality(String)';
const map = `Map(${few}, String)`;

function columns(namesByType: Record<string, string>) {
  const others = Object.entries(namesByType).flatMap(([type, names]) =>
    names.split(' ').map((name) => `"${name}" ${type} CODEC(ZSTD(1))`),
  );
  return ['Timestamp DateTime64(9) CODEC(Delta, ZSTD(1))', ...others];
}

function indexes(maps: string[]) {
  const parts = maps.flatMap((name) =>
    ['mapKeys', 'mapValues'].map((part) => `INDEX ${name}_${part} ${part}(${name}) TYPE bloom_filter(0.01)`),
  );
  return ['INDEX by_trace TraceId TYPE bloom_filter(0.001)', ...parts].map((text) => `${text} GRANULARITY 1`);
}

const spanColumns = [
  ...columns({
    String: 'TraceId SpanId ParentSpanId TraceState ScopeName ScopeVersion StatusMessage',
    [few]: 'SpanName SpanKind ServiceName StatusCode',
    [map]: 'ResourceAttributes SpanAttributes',
    UInt64: 'Duration',
    'Array(DateTime64(9))': 'Events.Timestamp',
    [`Array(${few})`]: 'Events.Name',
    [`Array(${map})`]: 'Events.Attributes Links.Attributes',
    'Array(String)': 'Links.TraceId Links.SpanId Links.TraceState',
  }),
  ...indexes(['ResourceAttributes', 'SpanAttributes']),
  'INDEX by_duration Duration TYPE minmax GRANULARITY 1',
];

const logColumns = [
  ...columns({
    String: 'TraceId SpanId Body ScopeName',
    [few]: 'SeverityText ServiceName ResourceSchemaUrl ScopeSchemaUrl ScopeVersion',
    [map]: 'ResourceAttributes ScopeAttributes LogAttributes',
    UInt8: 'TraceFlags SeverityNumber',
  }),
  ...indexes(['ResourceAttributes', 'ScopeAttributes', 'LogAttributes']),
  'INDEX by_word lower(Body) TYPE tokenbf_v1(32768, 3, 0) GRANULARITY 8',
];

export function createSpanTable(name: string) {
  return `CREATE TABLE ${name} (${spanColumns.join(', ')}) ENGINE = MergeTree
    PARTITION BY toDate(Timestamp) ORDER BY (ServiceName, SpanName, toDateTime(Timestamp))`;
}

export function createLogTable(name: string) {
  return `CREATE TABLE ${name} (${logColumns.join(', ')}) ENGINE = MergeTree
    PARTITION BY toDate(Timestamp) ORDER BY (toStartOfFiveMinutes(Timestamp), ServiceName, Timestamp)`;
}

/** The exporter also keeps each trace's first and last time, to narrow a lookup by id. */
export function createTraceTimes(spanTable: string) {
  const time = 'DateTime CODEC(Delta, ZSTD(1))';
  return [
    `CREATE TABLE ${spanTable}_times (TraceId String CODEC(ZSTD(1)), Start ${time}, End ${time},
      INDEX by_trace TraceId TYPE bloom_filter(0.01) GRANULARITY 1)
      ENGINE = MergeTree PARTITION BY toDate(Start) ORDER BY (TraceId, Start)`,
    `CREATE MATERIALIZED VIEW ${spanTable}_times_view TO ${spanTable}_times AS
      SELECT TraceId, min(Timestamp) AS Start, max(Timestamp) AS End FROM ${spanTable} GROUP BY TraceId`,
  ];
}
