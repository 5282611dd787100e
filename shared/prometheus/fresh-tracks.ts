import { prometheusLimits, promqlLimits } from '../limits.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import { type FamilyCache, findFamilies } from './families.ts';
import { readMetricTracks } from './metric-tracks.ts';
import type { PeriodCache } from './period-cache.ts';
import { kindKey } from './read-points.ts';
import type { Reduction } from './reductions.ts';
import { filesIn, type Period, rowCountIn, type SeriesTable } from './series-table.ts';
import { hasQuotedName, metricRows } from './stored-series.ts';
import { type TrackSets, TrackSetsBuilder, trackSetStorage } from './tracks.ts';

export interface MetricCaches {
  readonly families: FamilyCache;
  readonly tracks: PeriodCache<TrackSets>;
}

/**
 * A selector's tracks in a period that holds only the latest commits. A query over small
 * files costs about the same whatever it selects, so all of their series are read, once for all selectors.
 * Undefined when the selector must make its own read.
 */
export async function readFreshTracks(
  table: SeriesTable,
  caches: MetricCaches,
  matchers: readonly Matcher[],
  period: Period,
  { sumMs }: Reduction,
): Promise<TrackSets | undefined> {
  const files = filesIn(table.snapshot, period);
  if (files.length === 0 || hasQuotedName(matchers)) return undefined;
  const span = files.reduce<Period>(
    (all, file) => ({ fromMs: Math.min(all.fromMs, file.fromMs), toMs: Math.max(all.toMs, file.toMs) }),
    { fromMs: Infinity, toMs: -Infinity },
  );
  if (!Number.isFinite(span.toMs - span.fromMs) || rowCountIn(table, span) > prometheusLimits.maxSharedRows)
    return undefined;
  const own = metricRows(table, matchers, await findFamilies(table, caches.families, span)).families;
  if (sumMs && own.some(({ temporality }) => temporality === 'delta')) return undefined;

  // Each kind of point takes a query, so only those that this selector needs are read.
  const kinds = [...new Set(own.map(kindKey))].sort();
  const all = await caches.tracks.get(table, span, {
    ...trackSetStorage,
    key: JSON.stringify(['fresh', kinds]),
    spreadMs: 0,
    async read(part) {
      const families = (await findFamilies(table, caches.families, part)).filter((family) =>
        kinds.includes(kindKey(family)),
      );
      return readMetricTracks({ table, matchers: [], families }, part, {}, promqlLimits);
    },
  });
  return selected(all, matchers, period);
}

function selected(all: TrackSets, matchers: readonly Matcher[], period: Period): TrackSets {
  const takes = compileMatchers(matchers);
  const builder = new TrackSetsBuilder();
  builder.addAll(all, period, takes);
  return builder.build();
}
