import { searchOf, whereOf } from '../explore/filters.ts';
import { equalTo } from '../explore/search-condition.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import type { Metric, PointFilter } from './metric-schemas.ts';

export function pointSearchOf(filter: PointFilter): Search {
  return searchOf(filter, equalTo('metric', filter.metric));
}

/** The metrics of the points that match, by name. Where senders disagree on a unit or description, one is shown. */
export async function listMetrics(
  source: Source,
  search: Search,
  range: TimeRange | undefined,
): Promise<Metric[]> {
  const rows = await source.read(
    (parameter) => `
      SELECT coalesce(metric_name, ''), metric_type, coalesce(is_monotonic, false), max(metric_unit),
        max(metric_description), count(*), array_agg(DISTINCT service_name)
      FROM ${source.from} WHERE ${whereOf(source, search)(parameter)} GROUP BY 1, 2, 3 ORDER BY 1, 6 DESC, 2, 3`,
    range,
    exploreLimits.maxListed,
  );
  return rows.map(([name, type, isMonotonic, unit, description, points, services]) => ({
    name: String(name),
    type: String(type),
    unit: unit as string | null,
    description: description as string | null,
    is_monotonic: isMonotonic === true,
    services: (services as (string | null)[]).filter((service) => service !== null).sort(),
    point_count: Number(points),
  }));
}
