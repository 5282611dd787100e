import { quote, RequestError } from '../errors.ts';
import type { Aggregation, Metric } from './metric-schemas.ts';

/** How a metric's points become the values of a line. */
export interface Reduction {
  /** Of a point, each with a name. */
  readonly measures: string;
  /** Of one series in one step, as `a` and `b`. */
  readonly perSeries: string;
  /** Of a line in one step. */
  readonly perLine: string;
  /** Whether a point is compared with the one before, which may lie before the period. */
  readonly looksBack: boolean;
}

const before = (column: string): string => `lag(${column}) OVER (PARTITION BY series_id ORDER BY p_time_ns)`;

/**
 * What a point adds to `column`. A running total that fell, or that names a start after the point before, began again
 * from zero. A series' first point adds its total only if the count began inside the period.
 */
function gained(column: string, counter: string, periodStart: bigint): string {
  return `CASE
    WHEN aggregation_temporality = 'delta' THEN ${column}
    WHEN ${before('p_time_ns')} IS NULL THEN if(start_time_ns >= ${periodStart} AND start_time_ns < p_time_ns, ${column})
    WHEN ${counter} < ${before(counter)} THEN ${column}
    WHEN start_time_ns > ${before('p_time_ns')} AND start_time_ns < p_time_ns THEN ${column}
    ELSE ${column} - ${before(column)} END`;
}

export function defaultAggregation(metric: Metric | undefined): Aggregation {
  return metric?.is_monotonic ? 'rate' : 'avg';
}

/** `rate` is reduced as `increase`, and divided afterwards. */
export function reductionOf(metric: Metric, aggregation: Aggregation, periodStart: bigint): Reduction {
  const isGrowth = aggregation === 'rate' || aggregation === 'increase';
  const refuse = (allowed: string): RequestError =>
    new RequestError(
      400,
      'invalid_request',
      `"aggregation": ${quote(metric.name)} takes ${allowed}, not ${aggregation}.`,
    );
  const totals = { perSeries: 'sum(a) AS a, sum(b) AS b', looksBack: true };

  if (metric.type !== 'gauge' && metric.type !== 'sum') {
    if (!isGrowth && aggregation !== 'avg' && aggregation !== 'sum')
      throw refuse('avg, sum, rate or increase');
    return {
      ...totals,
      measures: `${gained('"count"', '"count"', periodStart)} AS a, ${gained('"sum"', '"count"', periodStart)} AS b`,
      perLine: isGrowth ? 'sum(a)' : aggregation === 'sum' ? 'sum(b)' : 'sum(b) / nullif(sum(a), 0)',
    };
  }
  if (isGrowth) {
    if (!metric.is_monotonic) throw refuse('avg, min, max or sum, since it is no counter');
    return {
      ...totals,
      measures: `${gained('"value"', '"value"', periodStart)} AS a, 0 AS b`,
      perLine: 'sum(a)',
    };
  }
  // Each series counts once in a step, however often it reported. Deltas add up.
  const level = aggregation === 'min' || aggregation === 'max' ? aggregation : 'avg';
  return {
    measures: `"value" AS a, aggregation_temporality = 'delta' AS b`,
    perSeries: `if(bool_or(b), sum(a), ${level}(a)) AS a`,
    perLine: `${aggregation}(a)`,
    looksBack: false,
  };
}
