import { secondsIn } from '../explore/periods.ts';
import type { Interval } from '../explore/row-times.ts';
import type { Source } from '../explore/source.ts';
import { exploreLimits } from '../limits.ts';
import type { Dependency } from './service-schemas.ts';
import { trafficOf, trafficSql } from './traffic.ts';

/** The calls between services that started in a period, the busiest first. A span that was stored twice counts once. */
export async function listDependencies(source: Source, period: Interval): Promise<Dependency[]> {
  const rows = await source.read(
    () => `
      WITH calls AS (
        SELECT parent.service_name AS caller, child.service_name AS callee, child.trace_id, child.span_id,
          max(child.duration_ns) AS duration_ns, min(child.status_code) AS status_code
        FROM ${source.from} AS child
        JOIN ${source.from} AS parent ON parent.trace_id = child.trace_id AND parent.span_id = child.parent_span_id
        WHERE child.p_time_ns >= ${period.start} AND child.p_time_ns < ${period.end}
          AND parent.service_name <> child.service_name
        GROUP BY 1, 2, 3, 4)
      SELECT caller, callee, ${trafficSql} FROM calls GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`,
    source.times.withReach(period),
    exploreLimits.maxListed,
  );
  return rows.map(([caller, callee, ...traffic]) => ({
    source: String(caller),
    target: String(callee),
    ...trafficOf(traffic, secondsIn(period)),
  }));
}
