import { promqlLimits } from '../limits.ts';
import type { Histogram } from '../promql/histogram.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Selection } from '../promql/series-source.ts';
import type { Matcher } from '../promql/syntax.ts';
import { edgesIn, MINUTE_MS, reductionOf, summingFunctions } from './reductions.ts';
import type { Samples } from './samples.ts';
import type { MetricMetadata, SeriesProvider } from './series-provider.ts';
import { jsonSql, type Period, readAll, type SeriesTable } from './series-table.ts';
import { spanExemplars } from './span-exemplars.ts';
import {
  SPAN_COUNT,
  SPAN_DURATION,
  spanDimensions,
  spanLabels,
  spanMetricNames,
  spansCondition,
} from './span-labels.ts';
import { type TrackSets, TrackSetsBuilder } from './tracks.ts';

const metadata: readonly MetricMetadata[] = [
  { name: SPAN_COUNT, type: 'counter', help: 'Spans that started, as deltas.', unit: '' },
  { name: SPAN_DURATION, type: 'histogram', help: 'How long spans took, as deltas.', unit: 'seconds' },
];

/** Each bucket is 9% wider than the one before. */
const SCHEMA = 3;
const BUCKET_SQL = `ceil(log2(t.duration_ns / 1e9) * ${2 ** SCHEMA})`;

/**
 * Spans of one series that started in one cell of time, and had one chance of being kept: all of them, with the sum
 * of their durations, or those in one bucket. The bucket of zero is the text `-Infinity`.
 */
type Tally = readonly [
  cell: number,
  chance: number,
  count: number,
  bucket: number | string | null,
  sumNs: number,
];

interface Tallying {
  readonly matchers: readonly Matcher[];
  readonly names: readonly string[];
  readonly labelNames: readonly string[];
  readonly cellMs: number;
}

/** Rates and durations of a traces table's spans. A sample is a delta: the spans that started in the minute before it. */
export function spanProvider(table: SeriesTable): SeriesProvider {
  const described = async (period: Period): Promise<MetricMetadata[]> => {
    const sql = (from: string): string => `SELECT count(*) FROM ${from}`;
    const [[count] = []] = await readAll(table, 'rows', { sql, period, maxRows: 1 });
    return count ? [...metadata] : [];
  };
  return {
    reader(selection) {
      const { matchers, hints } = selection;
      const names = spanMetricNames(matchers);
      if (names.length === 0) return undefined;
      const cellMs = reductionOf(hints).sumMs ?? MINUTE_MS;
      const tallying = { matchers, names, cellMs, labelNames: neededLabels(selection) };
      const read = (period: Period): Promise<TrackSets> => readTracks(table, tallying, period);
      return { key: JSON.stringify(tallying), spreadMs: cellMs, read };
    },

    async series(matchers, period) {
      const names = spanMetricNames(matchers);
      if (names.length === 0) return [];
      const dimensions = [...spanDimensions.values()];
      const rows = await readAll(table, 'series', {
        sql: (from, parameter) =>
          `SELECT ${dimensions} FROM ${from} WHERE ${spansCondition(matchers, parameter)} GROUP BY ${dimensions}`,
        period,
        maxRows: promqlLimits.maxSeries,
      });
      return rows
        .flatMap((row) => names.map((name) => spanLabels(name, row)))
        .filter(compileMatchers(matchers));
    },

    names: async (period) => (await described(period)).map(({ name }) => name),
    metadata: described,
    exemplars: (matchers, period) => spanExemplars(table, matchers, period),
  };
}

/** A sum of rates is the rate of a sum, so the engine can add up series that the query would. */
function neededLabels({ matchers, hints: { aggregation, rangeFunction } }: Selection): string[] {
  const all = [...spanDimensions.keys()];
  if (aggregation?.operator !== 'sum' || !summingFunctions.has(rangeFunction)) return all;
  const { keeps, labels } = aggregation.grouping;
  return all.filter(
    (label) => labels.includes(label) === keeps || matchers.some(({ name }) => name === label),
  );
}

async function readTracks(table: SeriesTable, tallying: Tallying, period: Period): Promise<TrackSets> {
  const { matchers, names, labelNames, cellMs } = tallying;
  const builder = new TrackSetsBuilder();
  const edges = edgesIn(period, cellMs);
  if (edges.fromMs > edges.toMs) return builder.build();
  const rows = await readAll(table, 'series', {
    sql: (from, parameter) =>
      talliesSql(table, tallying, `${from} WHERE ${spansCondition(matchers, parameter)}`),
    period: { fromMs: edges.fromMs - cellMs, toMs: edges.toMs - 1 },
    maxRows: promqlLimits.maxSeries,
  });
  const takes = compileMatchers(matchers);
  for (const [packed, ...cells] of rows) {
    for (const name of names) {
      const labels = spanLabels(name, cells, labelNames);
      if (!takes(labels)) continue;
      builder.add(name, true, { labels, samples: samplesOf(name, JSON.parse(`[${packed}]`), cellMs) });
    }
  }
  return builder.build();
}

/** Stored aggregates can answer each of the inner queries, unless the table is sampled. */
function talliesSql(
  { snapshot }: SeriesTable,
  { names, labelNames, cellMs }: Tallying,
  source: string,
): string {
  const chance = snapshot.schema.columns.some(({ name }) => name === 'p_sample_rate') && 't.p_sample_rate';
  const dimensions = labelNames.map((label) => spanDimensions.get(label));
  const cell = `t.p_time_ns / ${cellMs}000000`;
  const select = (bucket: string | undefined, sumNs: string): string => `
    SELECT ${[cell, `coalesce(${chance || 'NULL'}, 1e0)`, 'count(*)', bucket ?? 'NULL', sumNs, ...dimensions]}
    FROM ${source} GROUP BY ${[cell, chance, bucket, ...dimensions].filter(Boolean)}`;
  const tallies = names.includes(SPAN_DURATION)
    ? `${select(undefined, 'sum(t.duration_ns)')} UNION ALL ${select(BUCKET_SQL, '0')}`
    : select(undefined, '0');
  const fields = ['cell', 'chance', 'spans', 'bucket', 'sum_ns'];
  const packed = `listagg(${jsonSql(`ARRAY[${fields.map((it) => `CAST(${it} AS double)`)}]`)}, ',')`;
  return `SELECT ${[packed, ...labelNames]} FROM (${tallies}) AS tallies (${[...fields, ...labelNames]})
    ${labelNames.length > 0 ? `GROUP BY ${labelNames}` : 'HAVING count(*) > 0'}`;
}

function samplesOf(name: string, tallies: Tally[], cellMs: number): Samples {
  // In a fixed order, since weighted counts have fractions.
  tallies.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
  const cells = new Map<number, Tally[]>();
  for (const tally of tallies) if (!cells.get(tally[0])?.push(tally)) cells.set(tally[0], [tally]);
  const histograms = Array.from(cells.values(), histogramOf);
  return {
    times: Float64Array.from(cells.keys(), (cell) => (cell + 1) * cellMs),
    values: Float64Array.from(histograms, ({ count }) => count),
    histograms: name === SPAN_DURATION ? histograms : undefined,
  };
}

/** A span that was kept with a chance of a tenth stands for ten. */
function histogramOf(tallies: readonly Tally[]): Histogram {
  const byBucket = new Map<number, number>();
  let [count, zeroCount, sumNs] = [0, 0, 0];
  for (const [, chance, spans, bucket, ns] of tallies) {
    sumNs += ns / chance;
    if (bucket === null) count += spans / chance;
    else if (typeof bucket === 'string') zeroCount += spans / chance;
    else byBucket.set(bucket, (byBucket.get(bucket) ?? 0) + spans / chance);
  }
  const offset = byBucket.size > 0 ? Math.min(...byBucket.keys()) : 0;
  const length = Math.max(offset - 1, ...byBucket.keys()) - offset + 1;
  const positive = {
    offset,
    counts: Array.from({ length }, (_, index) => byBucket.get(offset + index) ?? 0),
  };
  const negative = { offset: 0, counts: [] };
  return { schema: SCHEMA, count, sum: sumNs / 1e9, zeroThreshold: 0, zeroCount, positive, negative };
}
