import { coerce } from '../values/coerce.ts';
import { arrayOf, fieldOf, mapElements, quantify, rowOf, unlessNull } from '../values/containers.ts';
import { doubleView, wholeView } from '../values/mixed.ts';
import { dialects, type Sql, sql } from '../values/sql-text.ts';
import { fill } from '../values/template.ts';
import { ONE_MILLISECOND } from '../values/times.ts';
import { BIGINT, DOUBLE, isMixed, membersOf, UNKNOWN, VARCHAR } from '../values/types.ts';
import { literal, typed, type Value } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';
import { concatenate } from './strings.ts';

/** Keeps the first of equal elements, in order, and one null. DuckDB's `list_distinct` does neither. */
const distinct = (list: string): string =>
  `list_transform([${list}], lambda a: list_filter(a, lambda x, i: list_position(a, x) = i))[1]`;

const hasNull = (list: string): string => `list_count(${list}) < len(${list})`;

function tested([array, test]: readonly [Value, Value, Value]): Sql {
  return dialects(sql`transform(${array}, ${test})`, sql`list_transform(${array}, ${test})`);
}

/** Nulls come last. Mixed values go as in ORDER BY, by way of rows without nulls, which both engines sort alike. */
function sorted(array: Value): Sql {
  const sort = (list: Sql): Sql => fill([list], 'array_sort($1)', "list_sort($1, 'ASC', 'NULLS LAST')");
  const [element = UNKNOWN] = membersOf(array.type);
  if (!isMixed(element)) return sort(array);
  const keyed = { kind: 'row', fields: [DOUBLE, BIGINT, element].map((type) => ({ type })) } as const;
  const rows = mapElements(array, element, (item) => {
    const double = typed(DOUBLE, sql`coalesce(${doubleView(item)}, ${literal(Number.POSITIVE_INFINITY)})`);
    return typed(
      keyed,
      unlessNull(item, rowOf([double, typed(BIGINT, sql`coalesce(${wholeView(item)}, 0)`), item])),
    );
  });
  return mapElements(sort(rows), keyed, (row) => fieldOf(row, keyed, 2));
}

const join: Build = ([array, separator, replacement]) => {
  const texts = mapElements(array, membersOf(array.type)[0] ?? UNKNOWN, (element) =>
    coerce(element, VARCHAR),
  );
  const kept = 'list_filter(list_transform($1, lambda x: coalesce(x, $3)), lambda x: x IS NOT NULL)';
  // The separator stays out of `list_reduce`, which takes a captured value from the wrong row.
  const pieces = 'list_transform(a, lambda x, i: if(i = 1, x, $2 || x))';
  const duckdb = `list_transform([${kept}], lambda a: if(len(a) = 0, '', list_reduce(${pieces}, lambda s, x: s || x)))[1]`;
  const athena = replacement.type.kind === 'unknown' ? 'array_join($1, $2)' : 'array_join($*)';
  return fill([texts, separator, coerce(replacement, VARCHAR)], athena, duckdb);
};

/** DuckDB folds within one type, so the state and each element share a row. */
const folded = `list_reduce(list_transform($1, lambda x: {s: $2, x: x}), lambda a, b: {s: list_transform([(a['s'], b['x'])], $3)[1], x: b['x']}, {s: $2, x: $1[1]}).s`;

const timeSequence = 'generate_series($1, $2, to_microseconds($3 * 1000))';
const athenaTimeSequence = `sequence($1, $2, $3 * ${ONE_MILLISECOND})`;

export const arrayFunctions: readonly Overload[] = [
  ['cardinality|array_length(array(T)): bigint', 'len($1)'],
  ['element_at(array(T), bigint): T', 'list_extract($*)'],
  [
    'contains|array_contains(array(T), T): boolean',
    `CASE WHEN list_contains($*) THEN TRUE WHEN NOT ${hasNull('$1')} AND $2 IS NOT NULL THEN FALSE END`,
  ],
  [
    'array_position(array(T), T): bigint',
    'if($1 IS NULL OR $2 IS NULL, NULL, coalesce(list_position($*), 0))',
  ],
  ['concat(array(T)...): array(T)', (_, { args }) => concatenate(args)],
  ['concat(array(T), T): array(T)', ([array, last]) => concatenate([array, arrayOf(last.type, [last])])],
  ['concat(T, array(T)): array(T)', ([first, array]) => concatenate([arrayOf(first.type, [first]), array])],
  ['array_distinct(array(T)): array(T)', distinct('$1')],
  ['array_union(array(T), array(T)): array(T)', distinct('$1 || $2')],
  [
    'array_intersect(array(T), array(T)): array(T)',
    distinct('list_filter($1, lambda y: list_position($2, y) IS NOT NULL)'),
    'array_distinct(filter($1, y -> cardinality(array_intersect($2, ARRAY[y])) > 0))',
  ],
  [
    'array_except(array(T), array(T)): array(T)',
    distinct('list_filter($1, lambda y: list_position($2, y) IS NULL)'),
  ],
  [
    'arrays_overlap(array(T), array(T)): boolean',
    `CASE WHEN list_has_any($*) THEN TRUE WHEN len($1) = 0 OR len($2) = 0 OR NOT (${hasNull('$1')} OR ${hasNull('$2')}) THEN FALSE END`,
  ],
  [
    'array_remove(array(T), T): array(T)',
    'if($2 IS NULL, NULL, list_filter($1, lambda x: x IS DISTINCT FROM $2))',
  ],
  ['array_sort(array(T)): array(T)', ([array]) => sorted(array)],
  [
    'array_min(array(T)): T',
    ([array]) =>
      fill(
        [sorted(array)],
        'if(element_at($1, -1) IS NOT NULL, element_at($1, 1))',
        'if($1[-1] IS NOT NULL, $1[1], NULL)',
      ),
  ],
  ['array_max(array(T)): T', ([array]) => fill([sorted(array)], 'element_at($1, -1)', '$1[-1]')],
  ['array_join|array_to_string(array(T), varchar, varchar?): varchar', join],
  ['reverse(array(T)): array(T)', 'list_reverse($1)'],
  ['flatten(array(array(T))): array(T)'],
  [
    'slice(array(T), bigint, bigint): array(T)',
    'if($2 < -len($1), $1[1:0], list_slice(list_slice($1, $2, -1), 1, $3))',
  ],
  ['repeat(T, integer): array(T)', 'list_transform(range($2), lambda i: $1)'],
  ['sequence(bigint, bigint): array(bigint)', 'generate_series($1, $2, if($1 <= $2, 1, -1))'],
  ['sequence(bigint, bigint, bigint): array(bigint)', 'generate_series($*)'],
  [
    'sequence(date, date): array(date)',
    'CAST(generate_series($1, $2, to_days(if($1 <= $2, 1, -1))) AS DATE[])',
  ],
  ['sequence(timestamp, timestamp, interval): array(timestamp)', timeSequence, athenaTimeSequence],
  ['sequence(date, date, interval): array(date)', `CAST(${timeSequence} AS DATE[])`, athenaTimeSequence],
  [
    'zip(array(T), array(U)): array(row(T, U))',
    'list_transform(list_zip($*), lambda z: struct_pack(f1 := z[1], f2 := z[2]))',
  ],
  ['trim_array(array(T), bigint): array(T)', 'list_slice($1, 1, len($1) - $2)'],
  ['array_first(array(T)): T', 'list_extract($1, 1)', 'element_at($1, 1)'],
  ['array_last(array(T)): T', 'list_extract($1, -1)', 'element_at($1, -1)'],
  ['transform(array(T), lambda(T, U)): array(U)', 'list_transform($*)'],
  [
    'reduce(array(T), S, lambda(S, T, S), lambda(S, U)): U',
    `if($1 IS NULL, NULL, list_transform([${folded}], $4)[1])`,
  ],
  ['zip_with(array(T), array(V), lambda(T, V, U)): array(U)', 'list_transform(list_zip($1, $2), $3)'],
  ['filter(array(T), lambda(T, boolean)): array(T)', 'list_filter($*)'],
  ['any_match(array(T), lambda(T, boolean)): boolean', (args) => quantify(tested(args), false)],
  ['all_match(array(T), lambda(T, boolean)): boolean', (args) => quantify(tested(args), true)],
  [
    'none_match(array(T), lambda(T, boolean)): boolean',
    (args) => sql`(NOT ${quantify(tested(args), false)})`,
  ],
];
