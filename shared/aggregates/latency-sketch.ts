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

/**
 * DuckDB SQL for the duration at a rank, counted from 1, in a list of structs with `bin` and `n`.
 * DuckDB has no weighted quantile, so this is a binary search for the last bin with fewer durations below it.
 */
export function rankedSql(entries: string, rank: string): string {
  // As many for every list: `list_reduce` mixes up the rows of captured values when its lists differ in length.
  const steps = Array.from({ length: 12 }, (_, index) => 2048 >> index);
  const below = `list_sum(list_transform(${entries}, lambda e: if(e.bin < found + step, e.n, 0)))`;
  const search = `list_reduce([${steps.join(', ')}], lambda found, step: if(${below} < ${rank}, found + step, found), ${ZERO_BIN})`;
  return `list_transform([${search}], lambda b: ${middleSql('b')})[1]`;
}
