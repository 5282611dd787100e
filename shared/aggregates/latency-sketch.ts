import { type Sql, sql } from '../sql/values/sql-text.ts';

/**
 * Durations are counted in bins that grow by a fixed ratio, as in DDSketch. Bin `i` holds those above
 * 2^((i-1)/64) seconds and up to 2^(i/64), so bins also merge exactly into Prometheus's native buckets.
 */
export const BINS_PER_DOUBLING = 64;

/** For a duration of 0. One nanosecond is in bin -1913, and the longest duration in bin 2119. */
export const ZERO_BIN = -1920;

const RATIO = 2 ** (1 / BINS_PER_DOUBLING);

/** Relative, before rounding to whole nanoseconds: (RATIO - 1) / (RATIO + 1), rounded up. */
export const PERCENTILE_ERROR = 0.006;

/** DuckDB SQL. */
export function binSql(nanoseconds: string): string {
  const bin = `CAST(ceil(log2(CAST(${nanoseconds} AS DOUBLE) / 1e9) * ${BINS_PER_DOUBLING}) AS BIGINT)`;
  return `CASE WHEN ${nanoseconds} > 0 THEN ${bin} WHEN ${nanoseconds} <= 0 THEN ${ZERO_BIN} END`;
}

/** The duration that is off by the same share from both ends of a bin; null if no bigint holds it. */
function middleSql(bin: string): string {
  const middle = `round(pow(2, ${bin} / ${BINS_PER_DOUBLING}) * ${2e9 / (RATIO + 1)})`;
  return `if(${bin} = ${ZERO_BIN}, 0, TRY_CAST(${middle} AS BIGINT))`;
}

const COUNTS = 2 ** 48;

/** A bin and its count as one number that sorts by bin. */
export function entrySql(bin: Sql | string, count: Sql | string): Sql {
  return sql`(${bin} * ${COUNTS} + ${count})`;
}

/**
 * DuckDB SQL for the duration at a rank, counted from 1, in a list of entries.
 * DuckDB has no weighted quantile, so this is a binary search for the most entries that stay below the rank.
 */
export function rankedSql(entries: string, rank: string): string {
  const steps = `list_transform(range(CAST(log2(len(sorted)) AS BIGINT), -1, -1), lambda power: CAST(1 AS BIGINT) << power)`;
  const step = `if(list_sum(counts[1:found + step]) < ${rank}, found + step, found)`;
  const bin = `sorted[1 + list_reduce(${steps}, lambda found, step: ${step}, CAST(0 AS BIGINT))] >> 48`;
  const counts = `list_transform(sorted, lambda entry: entry & ${COUNTS - 1})`;
  return bound('b', bound('sorted', `list_sort(${entries})`, bound('counts', counts, bin)), middleSql('b'));
}

function bound(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}
