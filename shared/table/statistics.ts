import { tableLimits } from '../limits.ts';
import type { TableSchema, ValueType } from './columns.ts';
import type { Bound, ColumnStatistics, DataFile, FileStatistics } from './snapshot.ts';

interface DeltaStats {
  readonly numRecords: number;
  readonly minValues?: Readonly<Record<string, string | number>>;
  readonly maxValues?: Readonly<Record<string, string | number>>;
  readonly nullCount?: Readonly<Record<string, number>>;
}

/** Delta's `stats` text. Written by hand because `JSON.stringify` cannot print 64-bit integers. */
export function formatStatistics({ rowCount, columns }: FileStatistics): string {
  const section = (pick: (statistics: ColumnStatistics) => string | undefined): string => {
    const members = [...columns].flatMap(([name, statistics]) => {
      const text = pick(statistics);
      return text === undefined ? [] : [`${JSON.stringify(name)}:${text}`];
    });
    return `{${members.join(',')}}`;
  };
  const minValues = section(({ min }) => formatBound(min));
  const maxValues = section(({ max }) => formatBound(max));
  const nullCount = section((statistics) => String(statistics.nullCount));
  return `{"numRecords":${rowCount},"minValues":${minValues},"maxValues":${maxValues},"nullCount":${nullCount}}`;
}

function formatBound(bound: Bound | undefined): string | undefined {
  if (typeof bound === 'number') return `"${new Date(bound).toISOString()}"`;
  if (typeof bound !== 'string') return bound?.toString();
  return Buffer.byteLength(bound) <= tableLimits.maxStatisticBytes ? JSON.stringify(bound) : undefined;
}

const parsed = new WeakMap<DataFile, FileStatistics>();

/** Parsed once for each file, since every query asks again. */
export function parseStatistics(file: DataFile, schema: TableSchema): FileStatistics {
  let statistics = parsed.get(file);
  if (statistics) return statistics;
  const stats: DeltaStats = JSON.parse(quoteLongIntegers(file.stats));
  const columns = new Map<string, ColumnStatistics>();
  for (const [name, nullCount] of Object.entries(stats.nullCount ?? {})) {
    const type = schema.columns.find((column) => column.name === name)?.type;
    const min = parseBound(stats.minValues?.[name], type);
    columns.set(name, { nullCount, min, max: parseBound(stats.maxValues?.[name], type) });
  }
  statistics = { rowCount: stats.numRecords, columns };
  parsed.set(file, statistics);
  return statistics;
}

/** `JSON.parse` would round them. Strings are matched too, only so that digits inside them are passed over. */
function quoteLongIntegers(json: string): string {
  return json.replace(/"(?:[^"\\]|\\.)*"|:(-?\d{16,})(?=[,}])/g, (text, digits) =>
    digits ? `:"${digits}"` : text,
  );
}

function parseBound(value: string | number | undefined, type: ValueType | undefined): Bound | undefined {
  if (value === undefined) return undefined;
  if (type === 'int') return BigInt(value);
  if (type === 'timestamp') return Date.parse(String(value));
  return type === 'string' ? String(value) : undefined;
}
