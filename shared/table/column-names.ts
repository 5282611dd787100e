import { ingestLimits, tableLimits } from '../limits.ts';
import { type Key, keyId, type TableColumn, type TableSchema, type ValueType } from './columns.ts';

export interface KeyColumn {
  readonly key: Key;
  readonly type: ValueType;
}

/** A schema's columns, found by key, and the rules by which new keys get theirs. */
export class ColumnNames {
  private readonly columns: TableColumn[] = [];
  private readonly byKey = new Map<string, TableColumn[]>();
  /** The names of columns and of keys, and one that JavaScript's readers would lose from their row objects. */
  private readonly taken = new Set(['__proto__']);

  constructor(private readonly base: TableSchema) {
    for (const column of base.columns) this.append(column);
  }

  /** The very schema that it was made from, if nothing was added. */
  get schema(): TableSchema {
    return this.columns.length === this.base.columns.length
      ? this.base
      : { ...this.base, columns: [...this.columns] };
  }

  find({ key, type }: KeyColumn): TableColumn | undefined {
    return this.byKey.get(keyId(key))?.find((column) => column.type === type);
  }

  /** Gives a key a column for a type, unless it has one or the table is full. */
  add({ key, type }: KeyColumn): void {
    const siblings = this.byKey.get(keyId(key)) ?? [];
    if (siblings.some((column) => column.type === type)) return;
    const room = tableLimits.maxColumns + (siblings.length > 0 ? tableLimits.maxSiblingColumns : 0);
    if (this.columns.length >= room || key.path.join('').length > ingestLimits.maxKeyLength) return;
    const keyName = siblings[0]?.key?.name ?? this.unused(plainName(key));
    // A key that so far only came empty keeps its name for the first column that holds values.
    const isFirstTyped = type !== 'empty' && siblings.every((column) => column.type === 'empty');
    const name = isFirstTyped ? keyName : this.unused(`${keyName}_${type}`);
    this.append({ name, type, key: { scope: key.scope, path: key.path, name: keyName } });
  }

  private append(column: TableColumn): void {
    this.columns.push(column);
    this.taken.add(column.name);
    if (!column.key) return;
    const id = keyId(column.key);
    this.taken.add(column.key.name);
    this.byKey.set(id, [...(this.byKey.get(id) ?? []), column]);
  }

  private unused(name: string): string {
    let candidate = name;
    for (let suffix = 2; this.taken.has(candidate); suffix++) candidate = `${name}_${suffix}`;
    return candidate;
  }
}

/** `http.route` is `http_route`, and a resource's `host.name` is `resource_host_name`. Accents are dropped. */
function plainName({ scope, path }: Key): string {
  const name = [...(scope === 'record' ? [] : [scope]), ...path]
    .join('_')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9_]/gu, '_')
    .slice(0, tableLimits.maxColumnNameLength);
  return /[a-z0-9]/.test(name) ? name : 'key';
}
