import { prometheusLimits } from '../limits.ts';
import { tooMany } from '../promql/errors.ts';
import { keyOf } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import { Pacer } from '../promql/pacer.ts';
import type { Selection } from '../promql/series-source.ts';
import { parsePoints, samplesOf } from './parse-points.ts';
import { partsOf } from './point-shapes.ts';
import { type PointBatch, readPoints, reducedCount } from './read-points.ts';
import type { Reduction } from './reductions.ts';
import { staleMarkers } from './samples.ts';
import { type Period, rowCountIn } from './series-table.ts';
import { type MetricRows, readStoredSeries, type StoredSeries } from './stored-series.ts';
import { type TrackSets, TrackSetsBuilder } from './tracks.ts';

type Limits = Pick<Selection, 'maxSeries' | 'maxSamples'>;

/** A selector's samples in a period. One query finds the series' labels, and another their points. */
export async function readMetricTracks(
  rows: MetricRows,
  period: Period,
  reduction: Reduction,
  limits: Limits,
): Promise<TrackSets> {
  const rowPeriod = { ...period, fromMs: period.fromMs - (reduction.sumMs ?? 0) };
  const counting = readStoredSeries(rows, rowPeriod, limits.maxSeries).then((found) => {
    checkSize(found.series, period, reduction, limits);
    return found;
  });
  const rowCount = rowCountIn(rows.table, rowPeriod);
  const reading =
    rowCount <= prometheusLimits.maxUncountedRows
      ? readPoints(rows, period, reduction)
      : counting.then(({ series, pointCount }) =>
          readPoints(narrowed(rows, series, pointCount), period, reduction),
        );
  const [{ series }, batches] = await Promise.all([counting, reading]);
  return decode(rows, series, batches, period.fromMs);
}

function checkSize(
  series: readonly StoredSeries[],
  period: Period,
  reduction: Reduction,
  limits: Limits,
): void {
  const { maxSeries, maxSamples } = limits;
  const { maxPoints } = prometheusLimits;
  let [trackCount, points, samples] = [0, 0, 0];
  for (const { family, pointCount, matches } of series) {
    const count = reducedCount(family, pointCount, period, reduction);
    trackCount += matches.length;
    points += count;
    samples += count * matches.length;
  }
  if (trackCount > maxSeries && new Set(series.flatMap(({ matches }) => matches.map(keyOf))).size > maxSeries)
    throw tooMany('series', maxSeries);
  if (points > maxPoints) throw tooMany('points', maxPoints);
  if (samples > maxSamples) throw tooMany('samples', maxSamples);
}

/** Leaves out the series that only a matcher outside SQL ruled out. */
function narrowed(rows: MetricRows, series: readonly StoredSeries[], pointCount: number): MetricRows {
  const families = [...new Set(series.map(({ family }) => family))];
  const unwanted = series.reduce((count, it) => count - it.pointCount, pointCount);
  if (unwanted > 0 && series.length <= prometheusLimits.maxNamedSeries)
    return { ...rows, families, ids: series.map(({ id }) => id) };
  if (unwanted > prometheusLimits.maxPoints) throw tooMany('points', prometheusLimits.maxPoints);
  return { ...rows, families };
}

async function decode(
  { table, matchers }: MetricRows,
  series: readonly StoredSeries[],
  batches: readonly PointBatch[],
  baseMs: number,
): Promise<TrackSets> {
  const byId = new Map(series.map((it) => [it.id, it]));
  const takes = compileMatchers(matchers);
  const builder = new TrackSetsBuilder();
  const pacer = new Pacer(table.signal);
  for (const { id, layout, ...batch } of batches) {
    if (pacer.isDue(batch.points.length)) await pacer.pause();
    // The matchers ruled it out, or it began between the two queries.
    const stored = byId.get(id);
    if (!stored) continue;
    const { family, labels } = stored;
    const isDelta = family.temporality === 'delta';
    const points = parsePoints(batch.points, baseMs);
    if (points.markerTimes.length > 0) builder.addMarkers(id, isDelta, staleMarkers(points.markerTimes));
    for (const part of partsOf(family, labels, layout)) {
      if (takes(part.labels))
        builder.add(id, isDelta, { labels: part.labels, samples: samplesOf(part, points) });
    }
  }
  return builder.build();
}
