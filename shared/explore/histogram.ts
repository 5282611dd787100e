import { exploreLimits } from '../limits.ts';
import { groupSql } from './field-values.ts';
import { whereOf } from './filters.ts';
import { type AskedRange, periodOf, Timeline } from './periods.ts';
import type { Histogram, Scalar } from './schemas.ts';
import type { Search } from './search-syntax.ts';
import type { Source, Statement } from './source.ts';

export interface HistogramRequest extends AskedRange {
  readonly step?: bigint;
  readonly group_by?: string;
  readonly limit: number;
}

/** The rows that match in each step of a period, with a line for each of a field's most frequent values. */
export async function histogram(
  source: Source,
  search: Search,
  request: HistogramRequest,
): Promise<Histogram> {
  const { limit, group_by = source.signal === 'traces' ? 'status' : 'level' } = request;
  const timeline = new Timeline(periodOf(source, request), request.step);
  const where = whereOf(source, search);
  // The engine folds the small lines into one, since a field may have millions of values.
  const statement: Statement = (parameter) => `
    WITH counts AS (
      SELECT ${groupSql(source, group_by)} AS v, ${timeline.stepSql} AS step, count(*) AS n
      FROM ${source.from} WHERE ${where(parameter)} GROUP BY 1, 2),
    sized AS (SELECT v, step, n, sum(n) OVER (PARTITION BY v) AS total FROM counts),
    ranked AS (SELECT v, step, n, dense_rank() OVER (ORDER BY total DESC, v) AS place FROM sized)
    SELECT least(place, ${limit + 1}), if(place <= ${limit}, v), step, sum(n) FROM ranked GROUP BY 1, 2, 3`;
  const rows = await source.read(statement, timeline.period, exploreLimits.maxChartValues);

  const [counts, others] = [timeline.line(() => 0), timeline.line(() => 0)];
  const series: Histogram['series'] = [];
  for (const [place, value, step, found] of rows) {
    const [rank, at, count] = [Number(place) - 1, timeline.indexOf(step), Number(found)];
    counts[at] = (counts[at] ?? 0) + count;
    if (rank === limit) {
      others[at] = count;
      continue;
    }
    series[rank] ??= { value: value as Scalar | null, total: 0, counts: timeline.line(() => 0) };
    series[rank].counts[at] = count;
    series[rank].total += count;
  }
  return {
    ...timeline.answer(),
    total: counts.reduce((sum, count) => sum + count, 0),
    counts,
    series,
    others,
  };
}
