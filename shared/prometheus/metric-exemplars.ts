import { parseStoredJson, type StoredMap } from '../export/stored-value.ts';
import { prometheusLimits, promqlLimits } from '../limits.ts';
import { type Labels, METRIC_NAME } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import { flattened, translated } from './attribute-labels.ts';
import { LAYOUT_SQL, partsOf } from './point-shapes.ts';
import type { Exemplar } from './series-provider.ts';
import { type Period, TIME_MS, textIn } from './series-table.ts';
import {
  ID_SQL,
  type MetricRows,
  readStoredSeries,
  rowsCondition,
  type StoredSeries,
} from './stored-series.ts';

/** The exemplars of the rows that are dated within `wanted`, which may be before the points that carry them. */
export async function metricExemplars(
  rows: MetricRows,
  carriers: Period,
  wanted: Period,
): Promise<Exemplar[]> {
  if (rows.families.length === 0) return [];
  const [{ series }, { rows: found }] = await Promise.all([
    readStoredSeries(rows, carriers, promqlLimits.maxSeries),
    rows.table.read({
      sql: (from, parameter) => `
        SELECT ${TIME_MS}, ${ID_SQL}, t.exemplars, ${LAYOUT_SQL} FROM ${from}
        WHERE t.exemplars IS NOT NULL AND ${rowsCondition(rows, parameter)} ORDER BY 1 DESC, 2, 3`,
      period: carriers,
      maxRows: prometheusLimits.maxExemplarPoints,
    }),
  ]);
  const byId = new Map(series.map((it) => [it.id, it]));
  const takes = compileMatchers(rows.matchers);
  return found.flatMap(([pointMs, id, json, layout]) => {
    const stored = byId.get(textIn(id));
    const list = stored && parseStoredJson(textIn(json));
    if (!stored || !Array.isArray(list)) return [];
    const parts = partsOf(stored.family, stored.labels, textIn(layout)).map(({ labels }) => labels);
    return list.flatMap((fields: StoredMap) => {
      const value = Number(fields.get('value') ?? 0);
      const timeMs = Number(BigInt(String(fields.get('time_ns') ?? 0)) / 1_000_000n) || Number(pointMs);
      const series = ownerOf(parts, value);
      const isWanted = series && takes(series) && timeMs >= wanted.fromMs && timeMs <= wanted.toMs;
      return isWanted ? [{ series, labels: labelsOf(fields, stored), value, timeMs }] : [];
    });
  });
}

/** Of a classic histogram's series, the first bucket that holds the value. */
function ownerOf(parts: readonly Labels[], value: number): Labels | undefined {
  if (parts.length === 1) return parts[0];
  const buckets = parts.filter((labels) => labels.get(METRIC_NAME)?.endsWith('_bucket'));
  return buckets.find((labels) => value <= Number(labels.get('le'))) ?? buckets.at(-1);
}

function labelsOf(fields: StoredMap, { family }: StoredSeries): Labels {
  const given = fields.get('attributes');
  const attributes = given instanceof Map ? flattened(given) : [];
  const labels = family.isVerbatim ? new Map(attributes) : translated(attributes);
  for (const [name, otherSpelling] of [
    ['trace_id', 'traceID'],
    ['span_id', 'spanID'],
  ] as const) {
    const id = fields.get(name);
    // Remote write fills the field from either label, and keeps only the second as an attribute.
    if (typeof id === 'string' && !(family.isVerbatim && labels.has(otherSpelling))) labels.set(name, id);
  }
  return labels;
}
