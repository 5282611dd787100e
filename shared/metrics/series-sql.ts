import { quote, RequestError } from '../errors.ts';
import type { Timeline } from '../explore/periods.ts';
import type { Aggregation, Metric } from './metric-schemas.ts';

/** How a metric's points become the values of a line. */
export interface Reduction {
  /** Of a point, each with a name. */
  readonly measures: string;
  /** Of one series in one `step`, each with a name. */
  readonly perSeries: string;
  /** Of a line in one step. */
  readonly perLine: string;
  /** Whether a point is compared with the one before, which may lie before the period. */
  readonly looksBack: boolean;
}

const isDelta = "aggregation_temporality = 'delta'";

const before = (column: string): string => `lag(${column}) OVER (PARTITION BY series_id ORDER BY p_time_ns)`;

/**
 * What a point adds to `column`. A running total that fell, or that names a start after the point before, began again
 * from zero. A series' first point adds its total only if the count began inside the period.
 */
function gained(column: string, counter: string, periodStart: bigint): string {
  return `CASE
    WHEN ${isDelta} THEN ${column}
    WHEN ${before('p_time_ns')} IS NULL THEN if(start_time_ns >= ${periodStart} AND start_time_ns < p_time_ns, ${column})
    WHEN ${counter} < ${before(counter)} THEN ${column}
    WHEN start_time_ns > ${before('p_time_ns')} AND start_time_ns < p_time_ns THEN ${column}
    ELSE ${column} - ${before(column)} END`;
}

export function defaultAggregation(metric: Metric | undefined): Aggregation {
  return metric?.is_monotonic ? 'rate' : 'avg';
}

export function reductionOf(metric: Metric, aggregation: Aggregation, timeline: Timeline): Reduction {
  const isGrowth = aggregation === 'rate' || aggregation === 'increase';
  const refuse = (allowed: string): RequestError =>
    new RequestError(
      400,
      'invalid_request',
      `"aggregation": ${quote(metric.name)} takes ${allowed}, not ${aggregation}.`,
    );

  if (metric.type === 'gauge' || metric.type === 'sum') {
    if (!isGrowth) return levels(aggregation);
    if (!metric.is_monotonic) throw refuse('avg, min, max or sum, since it is no counter');
    return growth('"value"', aggregation, timeline);
  }
  if (isGrowth) return growth('"count"', aggregation, timeline);
  if (aggregation !== 'avg' && aggregation !== 'sum') throw refuse('avg, sum, rate or increase');
  const { start } = timeline.period;
  return {
    measures: `${gained('"sum"', '"count"', start)} AS amount, ${gained('"count"', '"count"', start)} AS samples`,
    perSeries: 'sum(amount) AS amount, sum(samples) AS samples',
    perLine: aggregation === 'sum' ? 'sum(amount)' : 'sum(amount) / nullif(sum(samples), 0)',
    looksBack: true,
  };
}

/** Each series counts once in a step, however often it reported. Deltas add up. */
function levels(aggregation: Aggregation): Reduction {
  return {
    measures: `"value" AS amount, ${isDelta} AS is_delta`,
    perSeries: `if(bool_or(is_delta), sum(amount), ${aggregation === 'sum' ? 'avg' : aggregation}(amount)) AS amount`,
    perLine: `${aggregation}(amount)`,
    looksBack: false,
  };
}

/**
 * A running total's rate is over the time between its points, which a step's edges do not bend. Deltas may be left
 * out when nothing happened, so theirs is over the step, unless one point covers more.
 */
function growth(counter: string, aggregation: 'rate' | 'increase', timeline: Timeline): Reduction {
  const step = timeline.widthSql('step');
  const elapsed = `if(bool_or(is_delta), greatest(${step}, coalesce(max(covered), 0)), coalesce(nullif(sum(covered), 0), ${step}))`;
  return {
    measures: `${gained(counter, counter, timeline.period.start)} AS amount, ${isDelta} AS is_delta,
      p_time_ns - if(${isDelta}, nullif(start_time_ns, 0), ${before('p_time_ns')}) AS covered`,
    perSeries: `sum(amount)${aggregation === 'rate' ? ` / (${elapsed} / 1e9)` : ''} AS amount`,
    perLine: 'sum(amount)',
    looksBack: true,
  };
}
