import { promqlLimits } from '../limits.ts';
import { type Labels, METRIC_NAME } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import {
  type AttributeColumn,
  attributeColumns,
  attributesOf,
  targetKeys,
  targetLabels,
  translated,
} from './attribute-labels.ts';
import { IS_VERBATIM } from './families.ts';
import { MINUTE_MS } from './reductions.ts';
import { resolved, within } from './samples.ts';
import type { SeriesProvider } from './series-provider.ts';
import { type Period, type Row, readAll, type SeriesTable, TIME_MS, textIn } from './series-table.ts';
import { HAS_MEASUREMENTS, nameTest } from './stored-series.ts';
import { TrackSetsBuilder } from './tracks.ts';

const NAME = 'target_info';

interface Target {
  readonly labels: Labels;
  /** The time of its first point in each minute, with commas between. */
  readonly times: string;
}

/** `target_info`, which has a series for each resource, with the resource's attributes as labels. */
export function targetProvider(table: SeriesTable): SeriesProvider {
  const names = async (period: Period): Promise<string[]> =>
    (await readTargets(table, [], period, false)).length > 0 ? [NAME] : [];
  return {
    reader({ matchers }) {
      if (!nameTest(matchers)(NAME)) return undefined;
      return {
        key: JSON.stringify([NAME, matchers]),
        spreadMs: MINUTE_MS,
        async read(period) {
          const fromMs = Math.floor(period.fromMs / MINUTE_MS) * MINUTE_MS;
          const builder = new TrackSetsBuilder();
          for (const target of await readTargets(table, matchers, { ...period, fromMs }, true)) {
            const times = Float64Array.from(target.times.split(','), Number);
            const samples = resolved([{ times, values: times.map(() => 1) }], false);
            builder.add(NAME, false, { labels: target.labels, samples: within(samples, period) });
          }
          return builder.build();
        },
      };
    },
    series: async (matchers, period) =>
      nameTest(matchers)(NAME)
        ? (await readTargets(table, matchers, period, false)).map((it) => it.labels)
        : [],
    names,
    metadata: async (period) =>
      (await names(period)).map((name) => ({ name, type: 'gauge', help: 'Target metadata', unit: '' })),
  };
}

async function readTargets(
  table: SeriesTable,
  matchers: readonly Matcher[],
  period: Period,
  withTimes: boolean,
): Promise<Target[]> {
  const columns = attributeColumns(table.snapshot.schema).filter(({ scope }) => scope === 'resource');
  const resource = [`if(strpos(t.p_extra, '"$resource"') > 0, t.p_extra)`, ...columns.map(({ sql }) => sql)];
  const aliases = resource.map((_, index) => `c${index}`).join(', ');
  const rows = await readAll(table, 'series', {
    sql(from) {
      const source = `${from} WHERE NOT ${IS_VERBATIM} AND ${HAS_MEASUREMENTS}`;
      if (!withTimes) return `SELECT DISTINCT NULL, ${resource.join(', ')} FROM ${source}`;
      return `SELECT listagg(CAST(ms AS varchar), ','), ${aliases} FROM (
        SELECT min(${TIME_MS}), ${resource.join(', ')} FROM ${source}
        GROUP BY ${TIME_MS} / ${MINUTE_MS}, ${resource.join(', ')}
      ) AS minutes (ms, ${aliases}) GROUP BY ${aliases}`;
    },
    period,
    maxRows: promqlLimits.maxSeries,
  });
  const takes = compileMatchers(matchers);
  return rows.flatMap(([times, ...cells]) => {
    const labels = labelsOf(columns, cells);
    return labels && takes(labels) ? [{ labels, times: textIn(times) }] : [];
  });
}

/** As in Prometheus, there is no series that could be joined with nothing, or that would add nothing. */
function labelsOf(columns: readonly AttributeColumn[], cells: Row): Labels | undefined {
  const { resource } = attributesOf(columns, cells);
  const target = targetLabels(resource);
  const others = translated(resource.filter(([key]) => !targetKeys.includes(key)));
  return target.length > 0 && others.size > 0
    ? new Map([...others, ...target, [METRIC_NAME, NAME]])
    : undefined;
}
