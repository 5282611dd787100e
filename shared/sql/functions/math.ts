import { arithmetic } from '../values/arithmetic.ts';
import { decimalWith } from '../values/coerce.ts';
import { nativeCast } from '../values/containers.ts';
import { fill } from '../values/template.ts';
import { isWhole } from '../values/types.ts';
import { literal, typed } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';

const NAN = "CAST('NaN' AS DOUBLE)";
const INFINITY = "CAST('Infinity' AS DOUBLE)";

/** DuckDB fails outside a function's domain, where Athena gives NaN. */
const within = (outside: string, call: string): string => `CASE WHEN ${outside} THEN ${NAN} ELSE ${call} END`;
const logarithm = (name: string, x = '$1'): string =>
  `CASE WHEN ${x} < 0 THEN ${NAN} WHEN ${x} = 0 THEN -${INFINITY} ELSE ${name}(${x}) END`;

/** DuckDB would turn a bigint into a double on the way. */
function toWhole(athena: string, duckdb = athena): Build {
  return ([value]) => {
    if (isWhole(value.type)) return value;
    const text = fill([value], `${athena}($1)`, `${duckdb}($1)`);
    const { type } = value;
    return type.kind === 'decimal'
      ? nativeCast(text, decimalWith(type.precision - type.scale + 1, 0))
      : typed(type, text);
  };
}

export const mathFunctions: readonly Overload[] = [
  ['abs(N): N'],
  ['sign(N): N'],
  ['ceil|ceiling(N): N', toWhole('ceil')],
  ['floor(N): N', toWhole('floor')],
  ['truncate|trunc(N): N', toWhole('truncate', 'trunc')],
  ['round(N): N', toWhole('round')],
  ['round(N, integer): N'],
  ['mod(any, any): any', ([a, b]) => arithmetic('%', a, b)],
  ['sqrt(double): double', within('$1 < 0', 'sqrt($1)')],
  ['cbrt(double): double'],
  ['exp(double): double'],
  ['power|pow(double, double): double'],
  ['ln(double): double', logarithm('ln')],
  ['log2(double): double', logarithm('log2')],
  ['log10(double): double', logarithm('log10')],
  ['log(double, double): double', `${logarithm('ln', '$2')} / ${logarithm('ln')}`],
  ['sin(double): double', within('isinf($1)', 'sin($1)')],
  ['cos(double): double', within('isinf($1)', 'cos($1)')],
  ['tan(double): double', within('isinf($1)', 'tan($1)')],
  ['asin(double): double', within('abs($1) > 1', 'asin($1)')],
  ['acos(double): double', within('abs($1) > 1', 'acos($1)')],
  ['atan(double): double'],
  ['atan2(double, double): double'],
  ['sinh(double): double'],
  ['cosh(double): double'],
  ['tanh(double): double'],
  ['degrees(double): double'],
  ['radians(double): double'],
  ['pi(): double', () => literal(Math.PI)],
  ['e(): double', () => literal(Math.E)],
  ['nan(): double', NAN],
  ['infinity(): double', () => literal(Number.POSITIVE_INFINITY)],
  ['is_nan|isnan(double): boolean', 'isnan($1)'],
  ['is_finite|isfinite(double): boolean', 'isfinite($1)'],
  ['is_infinite|isinf(double): boolean', 'isinf($1)'],
  [
    'width_bucket(double, array(double)): bigint',
    'if($1 IS NULL, NULL, len(list_filter($2, lambda b: b <= $1)))',
  ],
  [
    'width_bucket(double, double, double, bigint): bigint',
    'list_transform([floor($4 * ($1 - $2) / ($3 - $2)) + 1], lambda b: CASE WHEN b < 0 THEN 0 WHEN b > $4 THEN $4 + 1 ELSE b END)[1]',
  ],
  ['to_base(bigint, integer): varchar', "if($1 < 0, '-', '') || lower(to_base(abs($1), $2))"],
  [
    'from_base(encoded, bigint): bigint',
    // In HAVING, DuckDB takes a lambda's `a.n` for a column.
    "if(starts_with($1, '-'), -1, 1) * list_reduce(list_transform(string_split(lower(ltrim($1, '+-')), ''), lambda d: {n: CAST(nullif(strpos(left('0123456789abcdefghijklmnopqrstuvwxyz', $2), d), 0) - 1 AS HUGEINT), base: $2}), lambda a, b: {n: a['n'] * b['base'] + b['n'], base: b['base']})['n']",
  ],
  ['bitwise_and(bigint, bigint): bigint', '$1 & $2'],
  ['bitwise_or(bigint, bigint): bigint', '$1 | $2'],
  ['bitwise_xor(bigint, bigint): bigint', 'xor($1, $2)'],
  ['bitwise_not(bigint): bigint', '~ $1'],
  ['bitwise_left_shift(bigint, integer): bigint', '$1 << $2'],
  ['bitwise_right_shift_arithmetic(bigint, integer): bigint', '$1 >> $2'],
];

export const randomFunctions: readonly Overload[] = [
  ['random|rand(): double'],
  ['random|rand(bigint): bigint', 'floor(random() * $1)'],
  ['uuid(): varchar', 'CAST(uuid() AS VARCHAR)', 'CAST(uuid() AS VARCHAR)'],
];
