import type { Overload } from './definition.ts';

export const mapFunctions: readonly Overload[] = [
  ['map(): map(K, V)'],
  ['map(array(K), array(V)): map(K, V)'],
  ['map_from_entries(array(row(K, V))): map(K, V)'],
  ['cardinality(map(K, V)): bigint'],
  ['element_at(map(K, V), K): V', 'map_extract_value($*)'],
  ['map_keys(map(K, V)): array(K)'],
  ['map_values(map(K, V)): array(V)'],
  [
    'map_entries(map(K, V)): array(row(K, V))',
    "list_transform(map_entries($1), lambda e: struct_pack(f1 := e['key'], f2 := e['value']))",
  ],
  [
    'map_filter(map(K, V), lambda(K, V, boolean)): map(K, V)',
    'map_from_entries(list_filter(map_entries($1), $2))',
  ],
  [
    'transform_keys(map(K, V), lambda(K, V, U)): map(U, V)',
    'map(list_transform(map_entries($1), $2), map_values($1))',
  ],
  [
    'transform_values(map(K, V), lambda(K, V, U)): map(K, U)',
    'map(map_keys($1), list_transform(map_entries($1), $2))',
  ],
  ['map_concat(map(K, V), map(K, V)...): map(K, V)'],
];
