import { ingestLimits, partitionLimits, tableLimits } from '../limits.ts';
import { isRateKey, sampleRateKey, tailRateKey } from '../policies/rate-keys.ts';
import {
  type CustomPartition,
  type Key,
  keyId,
  sourceId,
  type TableColumn,
  type TableSchema,
  type ValueType,
} from './columns.ts';

export interface KeyColumn {
  readonly key: Key;
  readonly type: ValueType;
}

/** A schema's columns, found by key, and the rules by which new keys get theirs. */
export class ColumnNames {
  private readonly columns: TableColumn[] = [];
  private readonly byKey = new Map<string, TableColumn[]>();
  /** The names of columns and keys, those kept for sampling, and one that JavaScript's readers would lose. */
  private readonly taken = new Set(['__proto__', ...sampleRateKey.path, ...tailRateKey.path]);
  private partitions: readonly CustomPartition[] | undefined;

  constructor(private readonly base: TableSchema) {
    for (const column of base.columns) this.append(column);
    this.partitions = base.customPartitions;
    for (const partition of this.partitions ?? []) this.reserve(partition);
  }

  /** The very schema that it was made from, if nothing was changed. */
  get schema(): TableSchema {
    const { base, columns, partitions } = this;
    if (columns.length === base.columns.length && partitions === base.customPartitions) return base;
    if (!partitions) return { ...base, columns: [...columns] };
    const partitionColumns = ['p_date', ...partitions.map(({ name }) => name)];
    return { columns: [...columns], partitionColumns, customPartitions: partitions };
  }

  find({ key, type }: KeyColumn): TableColumn | undefined {
    return this.byKey.get(keyId(key))?.find((column) => column.type === type);
  }

  /** Gives a key a column for a type, unless it has one or the table is full. */
  add({ key, type }: KeyColumn): void {
    const siblings = this.byKey.get(keyId(key)) ?? [];
    if (siblings.some((column) => column.type === type)) return;
    const partition = this.partitionOf(key);
    const isKnown = siblings.length > 0 || partition !== undefined || isRateKey(key);
    const room = tableLimits.maxColumns + (isKnown ? tableLimits.maxSiblingColumns : 0);
    if (this.columns.length >= room || key.path.join('').length > ingestLimits.maxKeyLength) return;
    const keyName = this.nameOf(key);
    // A key that so far only came empty keeps its name for the first column that holds values.
    const isFirstTyped =
      type !== 'empty' && partition?.name !== keyName && siblings.every((column) => column.type === 'empty');
    const name = isFirstTyped ? keyName : this.unused(`${keyName}_${type}`);
    this.append({ name, type, key: { scope: key.scope, path: key.path, name: keyName } });
  }

  /** Replaces the custom partitions. Comes before `add`, so that a new key leaves its name to its partition. */
  partitionBy(fields: readonly { readonly field: string; readonly source: Key | string }[]): void {
    const partitions: CustomPartition[] = [];
    for (const { field, source } of fields) {
      const kept = this.partitions?.find((it) => it.field === field) ?? this.partitionOf(source);
      const partition = kept ? { ...kept, field } : this.newPartition(field, source);
      // Two spellings of one key, such as `a.b` and `a_b`, still need a column each.
      const isTwin = partitions.some(({ name }) => name === partition.name);
      partitions.push(this.reserve(isTwin ? { ...partition, name: this.unused(partition.name) } : partition));
      this.partitions = [...(this.partitions ?? []), partition];
    }
    this.partitions = partitions;
  }

  private newPartition(field: string, source: Key | string): CustomPartition {
    const own = typeof source === 'string' ? source : this.nameOf(source);
    // Readers pass over folders that start with an underscore.
    const usable = own.replace(/^_+/, '').slice(0, partitionLimits.maxNameLength);
    const isFree = usable === own && !this.columns.some(({ name }) => name === own);
    const name = isFree ? own : this.unused(`${usable}_partition`);
    if (typeof source === 'string') return { name, field, source };
    return { name, field, source: { scope: source.scope, path: source.path, name: own } };
  }

  private partitionOf(source: Key | string): CustomPartition | undefined {
    return this.partitions?.find((partition) => sourceId(partition.source) === sourceId(source));
  }

  private nameOf(key: Key): string {
    if (isRateKey(key)) return plainName(key);
    const named = this.byKey.get(keyId(key))?.[0]?.key ?? this.partitionOf(key)?.source;
    return typeof named === 'object' ? named.name : this.unused(plainName(key));
  }

  private reserve(partition: CustomPartition): CustomPartition {
    this.taken.add(partition.name);
    if (typeof partition.source !== 'string') this.taken.add(partition.source.name);
    return partition;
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
