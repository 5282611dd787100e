import { prometheusLimits } from '../limits.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import type { Exemplar } from './series-provider.ts';
import { type Period, type SeriesTable, TIME_MS, textIn } from './series-table.ts';
import { SPAN_DURATION, spanDimensions, spanLabels, spanMetricNames, spansCondition } from './span-labels.ts';

/** About as many as a chart can show. */
const CELLS = 50;

/** The slowest span of each series in each fiftieth of the period. */
export async function spanExemplars(
  table: SeriesTable,
  matchers: readonly Matcher[],
  period: Period,
): Promise<Exemplar[]> {
  if (!spanMetricNames(matchers).includes(SPAN_DURATION)) return [];
  const cellMs = Math.ceil((period.toMs - period.fromMs + 1) / CELLS);
  const dimensions = [...spanDimensions.values()].join(', ');
  const { rows } = await table.read({
    sql: (from, parameter) => `
      SELECT * FROM (
        SELECT row_number() OVER (
            PARTITION BY ${dimensions}, ${TIME_MS} / ${cellMs} ORDER BY t.duration_ns DESC, t.trace_id, t.span_id
          ) AS place, ${TIME_MS} AS ms, t.duration_ns, t.trace_id, t.span_id, ${dimensions}
        FROM ${from} WHERE ${spansCondition(matchers, parameter)}
      ) WHERE place = 1 ORDER BY ms DESC, trace_id, span_id`,
    period,
    maxRows: prometheusLimits.maxExemplarPoints,
  });
  const takes = compileMatchers(matchers);
  return rows
    .map(([, timeMs, durationNs, traceId, spanId, ...cells]) => ({
      series: spanLabels(SPAN_DURATION, cells),
      labels: new Map(Object.entries({ trace_id: textIn(traceId), span_id: textIn(spanId) })),
      value: Number(durationNs) / 1e9,
      timeMs: Number(timeMs),
    }))
    .filter(({ series }) => takes(series));
}
