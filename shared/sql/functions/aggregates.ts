import { SqlError } from '../sql-error.ts';
import { coerce, decimalWith } from '../values/coerce.ts';
import { nativeCast } from '../values/containers.ts';
import { doubleView, isMostlyNumber, numberOf, originOf, wholeView } from '../values/mixed.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { BIGINT, describe, isInterval, isMixed, isWhole, MAX_PRECISION } from '../values/types.ts';
import { literal, typed } from '../values/value.ts';
import type { Build, CallSite, Overload } from './definition.ts';

function over({ distinct, order, suffix }: CallSite, name: string, ...args: Sql[]): Sql {
  return sql`${name}(${distinct}${joined(args)}${order})${suffix}`;
}

const sum: Build = ([value], site) => {
  const { type } = value;
  if (isWhole(type) || type.kind === 'unknown')
    return nativeCast(over(site, 'sum', coerce(value, BIGINT)), BIGINT);
  if (type.kind === 'double' || isInterval(type)) return nativeCast(over(site, 'sum', value), type);
  if (type.kind === 'decimal')
    return nativeCast(over(site, 'sum', value), decimalWith(MAX_PRECISION, type.scale));
  if (!type.loose && type.kind !== 'varchar')
    throw new SqlError(`sum() takes numbers, not ${describe(type)}.`);
  const [whole, double] = [wholeView(value), doubleView(value)];
  const exact = nativeCast(over(site, 'sum', nativeCast(whole, decimalWith(MAX_PRECISION, 0))), BIGINT, true);
  return numberOf(originOf(type), {
    whole: sql`(CASE WHEN ${over(site, 'count', whole)} >= ${over(site, 'count', double)} THEN ${exact} END)`,
    double: over(site, 'sum', double),
  });
};

/** Of a mixed key, the extreme number; for one that began as text, the extreme text where it has no number. */
function extreme(name: 'min' | 'max'): Build {
  return ([value], site) => {
    const { type } = value;
    if (!isMixed(type)) return typed(type, over(site, name, value));
    const [whole, double] = [over(site, name, wholeView(value)), over(site, name, doubleView(value))];
    const number = numberOf(type.origin, {
      whole: sql`(CASE WHEN CAST(${whole} AS DOUBLE) = ${double} THEN ${whole} END)`,
      double,
    });
    return isMostlyNumber(type) ? number : typed(type, sql`coalesce(${number}, ${over(site, name, value)})`);
  };
}

/** Athena's sketch gives the value at `floor(fraction * count)` when it has few values, so DuckDB is nudged to agree. */
const nudged = (fraction: string): string => `least(${fraction} + 1e-12, 1)`;

const listagg: Build = ([value, separator], site) => {
  const between = separator.type.kind === 'unknown' ? literal('') : separator;
  const athena = sql`array_join(filter(${over(site, 'array_agg', value)}, x -> x IS NOT NULL), ${between})`;
  const orNull = sql`if(${over({ ...site, order: sql`` }, 'count', value)} > 0, ${athena})`;
  return dialects(orNull, over(site, 'string_agg', value, between));
};

const pairs = "list_filter({list(struct_pack(key := $1, value := $2))}, lambda e: e['key'] IS NOT NULL)";
const firstEntries =
  "list_filter(p, lambda e, i: list_position(list_transform(p, lambda o: o['key']), e['key']) = i)";
const mapOf = (entries: string, chosen: string): string =>
  `list_transform([${entries}], lambda p: if(len(p) > 0, map_from_entries(${chosen}), NULL))[1]`;
const firstOfEachKey = (entries: string): string => mapOf(entries, firstEntries);
const allOfEachKey = mapOf(
  pairs,
  `list_transform(${firstEntries}, lambda f: (f['key'], list_transform(list_filter(p, lambda o: o['key'] = f['key']), lambda o: o['value'])))`,
);
const mostFrequent = mapOf(
  "list_transform(map_entries({histogram($2)}), lambda e: (CAST(e['value'] AS BIGINT), e['key']))",
  "list_transform(list_slice(list_sort(p, 'DESC'), 1, $1), lambda e: (e[2], e[1]))",
);
const withoutFewValues = (least: number, call: string): string =>
  `CASE WHEN {count($1)} >= ${least} THEN ${call} END`;

export const aggregateFunctions: readonly Overload[] = [
  ['count(): bigint', '{count(*)}', '{count(*)}'],
  ['count(any): bigint'],
  ['count_if|countif(boolean): bigint', '{count(CASE WHEN $1 THEN 1 END)}'],
  ['approx_distinct|approx_count_distinct(any, double?): bigint', '{count(DISTINCT $1)}'],
  ['sum(any): any', sum],
  ['avg|mean(double): double'],
  ['avg(interval): interval', 'CAST(round({avg($1)}) AS BIGINT)', 'CAST({avg($1)} AS BIGINT)'],
  ['min(any): any', extreme('min')],
  ['max(any): any', extreme('max')],
  ['min(T, bigint): array(T)', ([value, count], { call }) => call('min_by', value, value, count)],
  ['max(T, bigint): array(T)', ([value, count], { call }) => call('max_by', value, value, count)],
  ['min_by|arg_min(T, rank): T', '{arg_min_null($*)}'],
  ['max_by|arg_max(T, rank): T', '{arg_max_null($*)}'],
  ['min_by(T, rank, bigint): array(T)'],
  ['max_by(T, rank, bigint): array(T)'],
  ['arbitrary|any_value(T): T', '{any_value($1)}'],
  ['bool_and|every(boolean): boolean'],
  ['bool_or(boolean): boolean'],
  ['bitwise_and_agg(bigint): bigint', '{bit_and($1)}'],
  ['bitwise_or_agg(bigint): bigint', '{bit_or($1)}'],
  ['approx_percentile|approx_quantile(N, double): N', `{quantile_disc($1, ${nudged('$2')})}`],
  [
    'approx_percentile(N, array(double)): array(N)',
    `{quantile_disc($1, list_transform($2, lambda f: ${nudged('f')}))}`,
  ],
  ['median(N): N', `{quantile_disc($1, ${nudged('0.5e0')})}`, '{approx_percentile($1, 0.5e0)}'],
  ['stddev_samp|stddev(double): double'],
  ['stddev_pop(double): double'],
  ['var_samp|variance(double): double'],
  ['var_pop(double): double'],
  ['geometric_mean(double): double', 'exp({avg(ln($1))})'],
  ['kurtosis(double): double'],
  [
    'skewness(double): double',
    withoutFewValues(3, '{skewness($1)} * ({count($1)} - 2) / sqrt({count($1)} * ({count($1)} - 1))'),
  ],
  ['corr(double, double): double', "nullif({corr($*)}, 'NaN')"],
  ['covar_pop(double, double): double'],
  ['covar_samp(double, double): double'],
  ['regr_slope(double, double): double', "nullif({regr_slope($*)}, 'NaN')"],
  ['regr_intercept(double, double): double', "nullif({regr_intercept($*)}, 'NaN')"],
  ['array_agg(T): array(T)'],
  ['listagg|string_agg(varchar, varchar?): varchar', listagg],
  [
    'histogram(K): map(K, bigint)',
    "map_from_entries(list_transform(map_entries({histogram($1)}), lambda e: (e['key'], CAST(e['value'] AS BIGINT))))",
  ],
  ['map_agg(K, V): map(K, V)', firstOfEachKey(pairs)],
  ['map_union(map(K, V)): map(K, V)', firstOfEachKey('flatten({list(map_entries($1))})')],
  ['multimap_agg(K, V): map(K, array(V))', allOfEachKey],
  ['approx_most_frequent(bigint, K, bigint): map(K, bigint)', mostFrequent],
];

export const windowFunctions: readonly Overload[] = [
  ['row_number(): bigint'],
  ['rank(): bigint'],
  ['dense_rank(): bigint'],
  ['percent_rank(): double'],
  ['cume_dist(): double'],
  ['ntile(bigint): bigint'],
  ['lag(T, bigint?, T?): T'],
  ['lead(T, bigint?, T?): T'],
  ['first_value(T): T'],
  ['last_value(T): T'],
  ['nth_value(T, bigint): T'],
];
