import type { CompanionContent, CompanionKind, CompanionSource } from '../companions/companion-kind.ts';
import { filesRelation } from '../duckdb/files-relation.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { aggregateLimits } from '../limits.ts';
import { type Signal, signals } from '../table/built-in-columns.ts';
import {
  type AggregateFormat,
  type Layout,
  latencyFormats,
  layouts,
  totalsFormat,
  totalsOfRow,
} from './aggregate-format.ts';
import { buildAggregate, type SingleRows } from './build-aggregate.ts';
import { buildTimeline } from './build-timeline.ts';
import { timelineFormat } from './timeline.ts';

const aggregateKind = (format: AggregateFormat, own: readonly Signal[]): CompanionKind => ({
  ...format,
  signals: own,
  build: ofRows((source, rows) => buildAggregate(source, rows, format)),
});

export const aggregateCompanions: readonly CompanionKind[] = [
  aggregateKind(totalsFormat, signals),
  ...latencyFormats.map((format) => aggregateKind(format, ['traces'])),
  { ...timelineFormat, signals: ['logs', 'traces'], build: ofRows(buildTimeline) },
];

/** No Parquet file with an aggregate's columns is smaller, so a small data file is declined unread. */
const LEAST_BYTES = 500;

function ofRows(
  build: (source: CompanionSource, rows: SingleRows) => Promise<CompanionContent | undefined>,
): CompanionKind['build'] {
  return async (source) => {
    const { connection, signal, size } = source;
    if (signal === 'json' || size * aggregateLimits.maxByteShare.totals < LEAST_BYTES) return undefined;
    const layout = layouts[signal];
    const relation = `(${singleRowsSql(source, layout)})`;
    const earliest = (await connection.runAndReadAll(`SELECT min(p_time_ns) FROM ${relation}`)).value(0, 0);
    // Before 1970, dividing a time rounds it up.
    return typeof earliest === 'bigint' && earliest >= 0n
      ? build(source, { relation, layout, earliest })
      : undefined;
  };
}

function singleRowsSql({ schema, path }: CompanionSource, layout: Layout): string {
  const kept = ['p_time_ns', ...layout.dimensions];
  const columns = schema.columns.filter(({ name }) =>
    [...kept, layout.presence, layout.measure?.name].includes(name),
  );
  const selected = [
    ...kept.map(sqlName),
    ...[...totalsOfRow(layout)].map(([name, value]) => `${value} AS ${sqlName(name)}`),
  ];
  return `SELECT ${selected.join(', ')} FROM ${filesRelation(columns, [], [{ path, partitionValues: {} }])}`;
}
