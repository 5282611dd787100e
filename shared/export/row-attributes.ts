import type { KeyScope, TableColumn } from '../table/columns.ts';
import type { StoredRow } from './fields.ts';
import type { KeyValue } from './otlp-json.ts';
import {
  keyValuesOf,
  parseExtraKeys,
  parseStoredJson,
  type StoredMap,
  type StoredValue,
} from './stored-value.ts';

/** A row's attributes as they were sent, from its keys' columns and from `p_extra`. Their order is not kept. */
export function rowAttributes(columns: readonly TableColumn[], row: StoredRow): Record<KeyScope, KeyValue[]> {
  const maps: Record<KeyScope, StoredMap> =
    typeof row.p_extra === 'string'
      ? parseExtraKeys(row.p_extra)
      : { record: new Map(), resource: new Map(), scope: new Map() };
  for (const { name, type, key } of columns) {
    // A key may be called `constructor`, which every object seems to have.
    const cell = key && Object.hasOwn(row, name) ? row[name] : null;
    if (!key || cell === null || cell === undefined) continue;
    const value = type === 'json' && typeof cell === 'string' ? parseStoredJson(cell) : cell;
    insert(maps[key.scope], key.path, type === 'empty' ? null : value);
  }
  return {
    record: keyValuesOf(maps.record),
    resource: keyValuesOf(maps.resource),
    scope: keyValuesOf(maps.scope),
  };
}

/** One map may be spread over several columns and `p_extra`. */
function insert(map: StoredMap, [name = '', ...rest]: readonly string[], value: StoredValue): void {
  if (rest.length === 0) {
    map.set(name, value);
    return;
  }
  const existing = map.get(name);
  const inner: StoredMap = existing instanceof Map ? existing : new Map();
  map.set(name, inner);
  insert(inner, rest, value);
}
