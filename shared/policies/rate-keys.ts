import type { Key, TableColumn, TableSchema } from '../table/columns.ts';

/**
 * The chance that a row had of being kept, by all sampling together. Absent means 1.
 * Both of these are keys, not built-in columns, so that an export carries them and an import takes them back.
 */
export const sampleRateKey: Key = { scope: 'record', path: ['p_sample_rate'] };

/** Tail sampling's part of that chance. Absent until the row has been judged, which it is only once. */
export const tailRateKey: Key = { scope: 'record', path: ['p_tail_sample_rate'] };

export function isKey(source: Key | string | undefined, { scope, path }: Key): boolean {
  return (
    typeof source === 'object' &&
    source.scope === scope &&
    source.path.length === 1 &&
    source.path[0] === path[0]
  );
}

export function rateColumnOf({ columns }: TableSchema, key: Key): TableColumn | undefined {
  return columns.find((column) => column.type === 'double' && isKey(column.key, key));
}

export function isRateKey(source: Key | string): boolean {
  return isKey(source, sampleRateKey) || isKey(source, tailRateKey);
}
