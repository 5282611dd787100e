import { nsOfMs } from '../explore/durations.ts';
import { groupSql } from '../explore/field-values.ts';
import { whereOf } from '../explore/filters.ts';
import { MINUTE_NS, periodOf, Timeline } from '../explore/periods.ts';
import { plainAttributes } from '../explore/records.ts';
import type { Scalar } from '../explore/schemas.ts';
import type { Source, Statement } from '../explore/source.ts';
import { Fields } from '../export/fields.ts';
import { exploreLimits } from '../limits.ts';
import { timestampValue } from '../query/values.ts';
import { timeWithin } from '../traces/span-of.ts';
import { listMetrics, pointSearchOf } from './list-metrics.ts';
import type { Exemplar, MetricSeries, MetricSeriesQuery } from './metric-schemas.ts';
import { defaultAggregation, type Reduction, reductionOf } from './series-sql.ts';

type Line = MetricSeries['series'][number];

/** One metric over time. Of a name that came with several types, the one with the most points counts. */
export async function metricSeries(source: Source, query: MetricSeriesQuery): Promise<MetricSeries> {
  // SDKs report once a minute, so a shorter step would hold only some of the series.
  const timeline = new Timeline(periodOf(source, query), query.step, MINUTE_NS);
  const search = pointSearchOf(query);
  const [metric] = await listMetrics(source, search, timeline.period);
  const aggregation = query.aggregation ?? defaultAggregation(metric);
  const head = { ...timeline.answer(), metric: metric ?? null, aggregation };
  if (!metric) return { ...head, series: [], series_count: 0, exemplars: [] };

  const reduction = reductionOf(metric, aggregation, timeline);
  const where: Statement = (parameter) => `${whereOf(source, search)(parameter)}
    AND metric_type = ${parameter(metric.type)} AND coalesce(is_monotonic, false) = ${parameter(metric.is_monotonic)}`;
  const [lines, exemplars] = await Promise.all([
    readLines(source, where, timeline, reduction, query.group_by),
    readExemplars(source, where, timeline),
  ]);
  return {
    ...head,
    series: highestFirst(lines).slice(0, query.limit),
    series_count: lines.length,
    exemplars,
  };
}

async function readLines(
  source: Source,
  where: Statement,
  timeline: Timeline,
  { measures, perSeries, perLine, looksBack }: Reduction,
  groupBy: readonly string[],
): Promise<Line[]> {
  const { start, end } = timeline.period;
  const labels = groupBy.map((name, index) => `${groupSql(source, name)} AS label${index}, `).join('');
  const keys = `${groupBy.map((_, index) => `label${index}, `).join('')}step`;
  const rows = await source.read(
    (parameter) => `
      WITH points AS (
        SELECT ${labels}${timeline.stepSql} AS step, series_id, p_time_ns, ${measures}
        FROM ${source.from} WHERE ${where(parameter)} AND (NOT is_nan("value") OR "count" IS NOT NULL)),
      steps AS (SELECT ${keys}, ${perSeries} FROM points WHERE p_time_ns >= ${start} GROUP BY ${keys}, series_id)
      SELECT ${perLine}, ${keys} FROM steps GROUP BY ${keys} ORDER BY ${keys}`,
    { start: looksBack ? start - nsOfMs(exploreLimits.pointLookbackMs) : start, end },
    exploreLimits.maxChartValues,
  );
  const lines = new Map<string, Line>();
  for (const [value, ...row] of rows) {
    const at = timeline.indexOf(row.pop());
    const id = JSON.stringify(row);
    const line = lines.get(id) ?? {
      labels: Object.fromEntries(groupBy.map((name, index) => [name, row[index] as Scalar | null])),
      values: timeline.line<number | null>(() => null),
    };
    lines.set(id, line);
    if (value !== null && Number.isFinite(Number(value))) line.values[at] = Number(value);
  }
  return [...lines.values()];
}

function highestFirst(lines: readonly Line[]): Line[] {
  return lines
    .map((line) => ({
      line,
      peak: Math.max(-Number.MAX_VALUE, ...line.values.filter((value) => value !== null)),
    }))
    .sort((a, b) => b.peak - a.peak)
    .map(({ line }) => line);
}

/** The highest of those that each step's latest point with any has. */
async function readExemplars(source: Source, where: Statement, timeline: Timeline): Promise<Exemplar[]> {
  const rows = await source.read(
    (parameter) => `
      SELECT ${timeline.stepSql}, max(p_time_ns), max_by(exemplars, lpad(CAST(p_time_ns AS varchar), 19, '0') || series_id)
      FROM ${source.from} WHERE ${where(parameter)} AND exemplars IS NOT NULL GROUP BY 1`,
    timeline.period,
  );
  const found = rows.flatMap(([, time, json]) =>
    (new Fields({ exemplars: String(json) }).objects('exemplars') ?? [])
      .map((exemplar) => ({ exemplar, value: Number(Object.values(exemplar.number('value'))[0]) }))
      .sort((a, b) => b.value - a.value)
      .slice(0, exploreLimits.maxStepExemplars)
      .map((it) => ({ ...it, time: timeWithin(it.exemplar, BigInt(String(time))) })),
  );
  const exemplars = found
    .sort((a, b) => Number(a.time - b.time))
    .map(({ exemplar, value, time }) => ({
      time: timestampValue(time),
      value: Number.isFinite(value) ? value : null,
      trace_id: exemplar.text('trace_id') ?? null,
      span_id: exemplar.text('span_id') ?? null,
      attributes: plainAttributes(exemplar.attributes('attributes')),
    }));
  // A cumulative point may repeat the exemplars of the one before.
  return [...new Map(exemplars.map((exemplar) => [JSON.stringify(exemplar), exemplar])).values()];
}
