import { prometheusLimits, promqlLimits } from '../limits.ts';
import type { Matcher } from '../promql/syntax.ts';
import {
  type FamilyCache,
  familyColumns,
  familyOf,
  findFamilies,
  namesOf,
  readFamilies,
} from './families.ts';
import { type MetricCaches, readFreshTracks } from './fresh-tracks.ts';
import { metricExemplars } from './metric-exemplars.ts';
import { unitName } from './metric-names.ts';
import { readMetricTracks } from './metric-tracks.ts';
import { reductionOf } from './reductions.ts';
import type { MetricMetadata, SeriesProvider } from './series-provider.ts';
import { type Period, type Row, readAll, type SeriesTable, textIn } from './series-table.ts';
import { type MetricRows, metricRows, readStoredSeries } from './stored-series.ts';

/** Translation loses too much to be undone, so a name is looked up among those that the period has. */
async function findMetricRows(
  table: SeriesTable,
  families: FamilyCache,
  matchers: readonly Matcher[],
  period: Period,
): Promise<MetricRows> {
  return metricRows(table, matchers, await findFamilies(table, families, period));
}

/** The series that a metrics table's points make. */
export function metricProvider(table: SeriesTable, caches: MetricCaches): SeriesProvider {
  const { families } = caches;
  return {
    reader(selection) {
      const { matchers, hints } = selection;
      const reduction = reductionOf(hints);
      const spreadMs = reduction.sumMs ?? 0;
      return {
        key: JSON.stringify(['points', matchers, reduction]),
        spreadMs,
        readRest: (period) => readFreshTracks(table, caches, matchers, period, reduction),
        async read(period) {
          const rowPeriod = { ...period, fromMs: period.fromMs - spreadMs };
          const rows = await findMetricRows(table, families, matchers, rowPeriod);
          return readMetricTracks(rows, period, reduction, selection);
        },
      };
    },

    async series(matchers, period, apart) {
      const rows = await findMetricRows(table, families, matchers, period);
      const { series } = await readStoredSeries(rows, period, promqlLimits.maxSeries, apart);
      return series.flatMap(({ pointCount, matches }) => (pointCount > 0 ? matches : []));
    },

    names: async (period) => (await readFamilies(table, period)).flatMap(namesOf),

    async metadata(period) {
      const described = ['t.metric_description', declared('type'), declared('unit')];
      const rows = await readAll(table, 'metric names', {
        sql: (from) => `SELECT DISTINCT ${[...familyColumns, ...described].join(', ')} FROM ${from}`,
        period,
        maxRows: prometheusLimits.maxFamilies,
      });
      return rows.flatMap(metadataOf);
    },

    async exemplars(matchers, period) {
      // A point is sent at the end of the interval in which its exemplars were taken.
      const carriers = { ...period, toMs: period.toMs + promqlLimits.lookbackMs };
      return metricExemplars(await findMetricRows(table, families, matchers, carriers), carriers, period);
    },
  };
}

function declared(field: string): string {
  return `json_extract_scalar(t.metric_metadata, '$["prometheus.${field}"]')`;
}

function metadataOf(row: Row): MetricMetadata[] {
  const { name, type, stored, isVerbatim, isNative } = familyOf(row);
  const [help = '', declaredType = '', declaredUnit = ''] = row.slice(familyColumns.length).map(textIn);
  if (!isVerbatim) {
    const isDeclared = type === 'gauge' && /^(unknown|info|stateset)$/.test(declaredType);
    return [{ name, type: isDeclared ? declaredType : type, help, unit: unitName(stored.unit) }];
  }
  // Remote write sends metadata now and then, so a row without any says nothing.
  if (!declaredType && !help) return [];
  const hasParts = !isNative && /histogram$|^summary$/.test(declaredType);
  const family = hasParts ? name.replace(/_(bucket|g?sum|g?count)$/, '') : name;
  return [{ name: family, type: declaredType || 'unknown', help, unit: declaredUnit }];
}
