import { tableLimits } from '../limits.ts';
import { quotedName } from '../parseable/conditions.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { NamedKey, TableColumn, TableSchema, ValueType } from '../table/columns.ts';
import { levelSql } from './levels.ts';
import type { Field } from './schemas.ts';

export interface Table {
  readonly signal: StreamKind;
  readonly schema: TableSchema;
}

/** Something that a search can compare and a chart can group by. */
export interface TableField extends Field {
  /** An expression over the stream's columns. */
  readonly sql: string;
  /** Set on the fields that a search treats in a way of their own. */
  readonly role?: 'level' | 'body' | 'id';
}

/** The keys of a JSON event that stand for a log's own fields. The first that the stream has counts. */
const eventKeyNames = {
  body: ['message', 'msg', 'body', 'log'],
  level: ['level', 'severity', 'severity_text', 'log.level', 'levelname', 'lvl'],
  service: ['service.name', 'service_name', 'service', 'app'],
  trace_id: ['trace_id', 'traceid', 'trace.id'],
  span_id: ['span_id', 'spanid', 'span.id'],
} as const;
export type EventPart = keyof typeof eventKeyNames;

/** Short names for built-in columns. */
const aliases: Readonly<Record<string, string>> = {
  service_name: 'service',
  operation_name: 'operation',
  span_kind: 'kind',
  status_code: 'status',
  metric_name: 'metric',
};

const fieldTypes: Readonly<Partial<Record<ValueType, Field['type']>>> = {
  string: 'text',
  int: 'number',
  double: 'number',
  bool: 'boolean',
  json: 'json',
  bytes: 'mixed',
};

/** Built-in columns that nobody searches by, which lists leave out. */
const unlisted = /dropped_|_schema_url$|_time_ns$|^(flags|time_source|resource_entity_refs|body_type)$/;

const known = new WeakMap<TableSchema, TableFields>();

export function fieldsOf(table: Table): TableFields {
  const fields = known.get(table.schema) ?? new TableFields(table);
  known.set(table.schema, fields);
  return fields;
}

/** A table's fields, by every name that a search knows them by. */
export class TableFields {
  /** Each once, under the shortest name that means it. */
  readonly listed: readonly TableField[];
  /** The columns that hold each key's values, by the key's name. */
  readonly columnsOfKeys = new Map<string, (TableColumn & { readonly key: NamedKey })[]>();
  /** Of a JSON stream. */
  readonly eventKeys = new Map<string, TableField>();
  private readonly byName = new Map<string, TableField>();
  private readonly recordKeys: ReadonlySet<string>;
  private readonly keys: readonly TableField[];

  constructor(private readonly table: Table) {
    const { columns } = table.schema;
    for (const { key, ...column } of columns) {
      if (key && column.type !== 'empty')
        this.columnsOfKeys.set(key.name, [...(this.columnsOfKeys.get(key.name) ?? []), { ...column, key }]);
    }
    this.recordKeys = new Set(
      columns.flatMap(({ key }) => (key?.scope === 'record' ? key.path.join('.') : [])),
    );
    // The key "a.b" goes before the key "b" inside "a".
    this.keys = [...this.columnsOfKeys.values()]
      .flatMap((siblings) => this.keyField(siblings) ?? [])
      .sort((a, b) => a.path.length - b.path.length);
    const builtIn = columns.flatMap(builtInField);
    const derived = this.derivedFields();
    const named = this.name([...derived, ...builtIn]);
    this.listed = named.filter(({ scope, name }) => scope !== 'built_in' || !unlisted.test(name));
  }

  /** In its exact case if there is such a field, and else in any. */
  find(name: string): TableField | undefined {
    const folded = name.toLowerCase();
    return this.byName.get(name) ?? [...this.byName].find(([other]) => other.toLowerCase() === folded)?.[1];
  }

  /** Whether keys may have gone to `p_extra` for want of columns. */
  get isFull(): boolean {
    return this.table.schema.columns.length >= tableLimits.maxColumns;
  }

  /** In quotes, a record's key as it was sent wins over a column's name, so another key may hide that name. */
  columnSql(name: string, key: NamedKey | undefined): string {
    const sent = key?.path.join('.');
    const isOwn = key?.scope === 'record' && key.path.length === 1 && sent === name;
    if (!key || isOwn || !this.recordKeys.has(name)) return quotedName(name);
    // A name with no underscore may be a keyword.
    if (/^(?!\d|current_)\w*_/.test(name)) return name;
    return quotedName(key.scope === 'record' ? `${sent}` : `${key.scope}.${sent}`);
  }

  private keyField(siblings: readonly (TableColumn & { readonly key: NamedKey })[]): TableField | undefined {
    const [type = 'mixed', ...others] = new Set(siblings.map((column) => fieldTypes[column.type]));
    const key = siblings[0]?.key;
    return (
      key && {
        name: key.name,
        type: others.length > 0 ? 'mixed' : type,
        scope: key.scope,
        path: [...key.path],
        sql: this.columnSql(key.name, key),
      }
    );
  }

  private derivedFields(): TableField[] {
    const text = { type: 'text', scope: 'built_in' } as const;
    const level = (sql: string): TableField => ({ ...text, name: 'level', path: [], role: 'level', sql });
    const { signal } = this.table;
    if (signal === 'logs') return [level(levelSql('severity_number', 'severity_text'))];
    if (signal === 'traces')
      return [{ ...text, name: 'duration', type: 'duration', path: [], sql: 'duration_ns' }];
    if (signal === 'metrics') return [];
    return Object.entries(eventKeyNames).flatMap(([name, spellings]) => {
      const key = spellings
        .map((spelling) => this.keys.find(({ path }) => path.join('.').toLowerCase() === spelling))
        .find(Boolean);
      if (!key) return [];
      this.eventKeys.set(name, key);
      const sql = `CAST(${key.sql} AS varchar)`;
      if (name === 'level') return level(levelSql(undefined, sql));
      return { ...text, name, path: [], sql, role: name === 'body' ? name : undefined };
    });
  }

  /** Gives out names in order of precedence, and returns each field under the first that it got. */
  private name(builtIn: readonly TableField[]): TableField[] {
    const named = new Map<TableField, TableField>();
    const claim = (fields: readonly TableField[], nameOf: (field: TableField) => string): void => {
      for (const field of fields) {
        const name = nameOf(field);
        if (name === '' || this.byName.has(name)) continue;
        const shown = named.get(field) ?? { ...field, name };
        named.set(field, shown);
        this.byName.set(name, shown);
      }
    };
    const sent = ({ path }: TableField): string => path.join('.');
    const inScope = (scope: string): TableField[] => this.keys.filter((key) => key.scope === scope);
    claim(builtIn, ({ name }) => aliases[name] ?? name);
    claim(builtIn, ({ name }) => name);
    claim(inScope('record'), sent);
    claim(this.keys, (key) => `${key.scope === 'record' ? 'attributes' : key.scope}.${sent(key)}`);
    claim(this.keys, ({ name }) => name);
    claim([...inScope('resource'), ...inScope('scope')], sent);
    // For a key whose every other name is another key's.
    claim(this.keys, ({ name }) => `column.${name}`);
    return [...named.values()];
  }
}

function builtInField({ name, type, key }: TableColumn): TableField[] {
  const fieldType = fieldTypes[type];
  if (key || !fieldType || name.startsWith('p_')) return [];
  const role = name === 'body' ? name : /(trace|span)_id$/.test(name) ? 'id' : undefined;
  return [{ name, type: fieldType, scope: 'built_in', path: [], sql: quotedName(name), role }];
}
