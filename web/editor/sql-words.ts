/** The words of docs/sql.md. The server's compiler is too large for the browser, so a test holds the two together. */

const words = (text: string): string[] => text.trim().split(/\s+/);

/** These can never be a bare name. */
export const reservedWords = words(`
  and as between by case cross distinct else end except false from full group having in inner intersect into
  is join left like natural not null on or order outer right select then true union using when where with
`);

const otherKeywords = words(`
  all any asc cast cube day desc exists extract fetch filter first following grouping hour ilike interval last
  lateral limit minute nulls offset ordinality over partition preceding range recursive rollup rows second sets
  tablesample try_cast unbounded unnest values window zone
`);

export const keywords = [...reservedWords, ...otherKeywords];

export const typeNames = words(
  'array bigint boolean date decimal double integer json map row timestamp varbinary varchar',
);

export const functionNames = words(`
  abs acos all_match any_match any_value approx_count_distinct approx_distinct approx_most_frequent
  approx_percentile approx_quantile arbitrary arg_max arg_min array_agg array_contains array_distinct
  array_except array_first array_intersect array_join array_last array_length array_max array_min
  array_position array_remove array_sort array_to_string array_union arrays_overlap asin at_timezone atan
  atan2 avg bitwise_and bitwise_and_agg bitwise_left_shift bitwise_not bitwise_or bitwise_or_agg
  bitwise_right_shift_arithmetic bitwise_xor bool_and bool_or cardinality cbrt ceil ceiling char_length
  character_length chr coalesce codepoint concat concat_ws contains corr cos cosh count count_if countif
  covar_pop covar_samp cume_dist current_date current_timestamp current_timezone date date_add date_bin
  date_diff date_format date_parse date_part date_trunc dateadd datediff day day_of_month day_of_week
  day_of_year degrees dense_rank dow doy e element_at ends_with every exp filter first_value flatten floor
  format format_datetime from_base from_base64 from_base64url from_hex from_iso8601_date
  from_iso8601_timestamp from_unixtime from_unixtime_nanos from_utf8 geometric_mean greatest
  hamming_distance hex histogram hour if ifnull infinity instr is_finite is_infinite is_json_scalar is_nan
  isfinite isinf isnan json_array_contains json_array_get json_array_length json_exists json_extract
  json_extract_scalar json_extract_string json_format json_parse json_query json_size json_value kurtosis
  lag last_day_of_month last_value lcase lead least left len length levenshtein levenshtein_distance
  listagg ln localtimestamp log log10 log2 lower lpad ltrim map map_agg map_concat map_entries map_filter
  map_from_entries map_keys map_union map_values max max_by md5 mean median millisecond min min_by minute
  mod month multimap_agg nan none_match normalize now nth_value ntile nullif nvl parse_datetime
  parse_duration percent_rank pi pow power quarter radians rand random rank reduce regexp_count
  regexp_extract regexp_extract_all regexp_like regexp_matches regexp_position regexp_replace regexp_split
  regr_intercept regr_slope repeat replace reverse right round row_number rpad rtrim second sequence sha1
  sha256 sign sin sinh skewness slice split split_part split_to_map sqrt starts_with stddev stddev_pop
  stddev_samp string_agg string_split strpos substr substring sum tan tanh time_bucket timezone_hour
  timezone_minute to_base to_base64 to_base64url to_hex to_iso8601 to_json to_milliseconds to_timestamp
  to_unixtime to_utf8 today transform transform_keys transform_values translate trim trim_array trunc
  truncate typeof ucase unhex upper url_decode url_encode url_extract_fragment url_extract_host
  url_extract_parameter url_extract_path url_extract_port url_extract_protocol url_extract_query uuid
  var_pop var_samp variance week week_of_year width_bucket with_timezone year year_of_week yow zip
  zip_with
`);
