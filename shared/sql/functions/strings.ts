import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { coerce } from '../values/coerce.ts';
import { dialects, joined, type Sql, sql } from '../values/sql-text.ts';
import { fill } from '../values/template.ts';
import { textOf } from '../values/texts.ts';
import { BIGINT, DOUBLE, VARCHAR } from '../values/types.ts';
import { constantText, literal, type Value } from '../values/value.ts';
import { type Build, type Overload, SAME } from './definition.ts';

/** `||`, which gives null for a null in both engines. Halving keeps a long chain shallow. */
export function concatenate(parts: readonly Sql[]): Sql {
  if (parts.length <= 8) return sql`(${joined(parts, ' || ')})`;
  const half = Math.ceil(parts.length / 2);
  return concatenate([concatenate(parts.slice(0, half)), concatenate(parts.slice(half))]);
}

const concat: Build = (_, { args }) =>
  args.every(({ constant }) => typeof constant === 'string')
    ? literal(args.map(({ constant }) => constant).join(''))
    : concatenate(args);

/** Java's whitespace, as far as ASCII goes. DuckDB would trim spaces alone. */
const WHITESPACE = "' ' || chr(9) || chr(10) || chr(11) || chr(12) || chr(13)";

/** Athena gives the empty string for a start outside the text. */
const substring = (length: string): string =>
  `CASE WHEN $2 = 0 OR $2 < -length($1) THEN left($1, 0) ELSE substr($1, $2${length}) END`;

/** Occurrences may overlap, and a negative instance counts from the end. */
const nthPosition =
  'if($1 || $2 || $3 IS NULL, NULL, coalesce(list_filter(generate_series(1, length($1)), lambda i: substr($1, i, length($2)) = $2)[$3], 0))';

/** Java's `%s`, `%d`, `%x` and `%f`, with their flags, each printed by itself. */
const format: Build = ([pattern], { args }) => {
  const values = args.slice(1);
  const parts = constantText(pattern, 'The format')
    .split(/(%[-+,0]*\d{0,3}(?:\.\d{1,2})?.?)/s)
    .map((part, index) => {
      if (index % 2 === 0 || part === '%%') return literal(part.replace('%%', '%'));
      const value = values.shift();
      if (!value) throw new SqlError(`The format has no argument for ${quote(part)}.`);
      return sql`coalesce(${formatOne(part, value)}, 'null')`;
    });
  return concatenate(parts);
};

function formatOne(specifier: string, value: Value): Sql {
  const letter = specifier.at(-1) ?? '';
  if (!'sdxf'.includes(letter))
    throw new SqlError(`${quote(specifier)} is not supported. Use %s, %d, %x or %f.`);
  if (letter === 's') return spell(specifier, textOf(coerce(value, VARCHAR)));
  if (letter !== 'f') return spell(specifier, coerce(value, BIGINT));
  // Java rounds a half up, and C to the even digit.
  const double = coerce(value, DOUBLE);
  return spell(
    specifier,
    dialects(double, sql`round(${double}, ${Number(/\.(\d+)/.exec(specifier)?.[1] ?? 6)})`),
  );
}

function spell(specifier: string, value: Sql): Sql {
  return fill([literal(specifier), value], 'if($2 IS NOT NULL, format($1, $2))', 'printf($1, $2)');
}

export const stringFunctions: readonly Overload[] = [
  ['concat(varchar...): varchar', concat],
  [
    'concat_ws(varchar, array(varchar)): varchar',
    "if($1 IS NULL OR $2 IS NULL, NULL, coalesce(list_reduce(nullif(list_transform(list_filter($2, lambda x: x IS NOT NULL), lambda x, i: if(i = 1, x, $1 || x)), []), lambda a, b: a || b), ''))",
  ],
  ['concat_ws(varchar, varchar...): varchar'],
  ['length|char_length|character_length|len(varchar): bigint'],
  ['lower|lcase(varchar): varchar'],
  ['upper|ucase(varchar): varchar'],
  ['trim(varchar): varchar', `trim($1, ${WHITESPACE})`],
  ['ltrim(varchar): varchar', `ltrim($1, ${WHITESPACE})`],
  ['rtrim(varchar): varchar', `rtrim($1, ${WHITESPACE})`],
  ['trim(varchar, varchar): varchar'],
  ['ltrim(varchar, varchar): varchar'],
  ['rtrim(varchar, varchar): varchar'],
  ['lpad(varchar, integer, varchar): varchar'],
  ['rpad(varchar, integer, varchar): varchar'],
  ['substr|substring(varchar, bigint): varchar', substring('')],
  ['substr|substring(varchar, bigint, bigint): varchar', substring(', if($3 < 0, 0, $3)')],
  ['left(varchar, bigint): varchar', 'left($1, if($2 < 0, 0, $2))', 'substr($1, 1, $2)'],
  [
    'right(varchar, bigint): varchar',
    'right($1, if($2 < 0, 0, $2))',
    'substr($1, greatest(length($1) - $2, 0) + 1)',
  ],
  ['replace(varchar, varchar): varchar', "replace($1, $2, '')"],
  ['replace(varchar, varchar, varchar): varchar'],
  ['translate(varchar, varchar, varchar): varchar'],
  [
    'reverse(varchar): varchar',
    "if($1 = '', '', list_aggregate(list_reverse(string_split($1, '')), 'string_agg', ''))",
  ],
  ['strpos|instr(varchar, varchar): bigint'],
  ['strpos(varchar, varchar, bigint): bigint', nthPosition],
  ['starts_with(varchar, varchar): boolean'],
  ['ends_with(varchar, varchar): boolean', SAME, 'starts_with(reverse($1), reverse($2))'],
  ['contains(varchar, varchar): boolean', SAME, 'strpos($1, $2) > 0'],
  ['split|string_split(varchar, varchar): array(varchar)', 'string_split(if($2 IS NULL, NULL, $1), $2)'],
  [
    'split(varchar, varchar, bigint): array(varchar)',
    'list_transform([string_split($1, $2)], lambda p: if(len(p) <= $3, p, list_append(p[1:$3 - 1], list_reduce(list_transform(p[$3:], lambda x, i: if(i = 1, x, $2 || x)), lambda a, b: a || b))))[1]',
  ],
  ['split_part(varchar, varchar, bigint): varchar', 'list_extract(string_split($1, $2), $3)'],
  [
    'split_to_map(encoded, varchar, varchar): map(varchar, varchar)',
    "map_from_entries(list_transform(list_filter(string_split($1, $2), lambda p: p <> ''), lambda p: (split_part(p, $3, 1), split_part(p, $3, 2))))",
  ],
  ['chr(integer): varchar'],
  ['codepoint(varchar): integer', 'unicode($1)', 'codepoint(CAST($1 AS VARCHAR(1)))'],
  ['levenshtein_distance|levenshtein(varchar, varchar): bigint', 'levenshtein($*)'],
  ['hamming_distance(varchar, varchar): bigint', "if($1 = '' AND $2 = '', 0, hamming($*))"],
  ['normalize(varchar): varchar', 'nfc_normalize($1)'],
  ['format(varchar, any...): varchar', format],
];
