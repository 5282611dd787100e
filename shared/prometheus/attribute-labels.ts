import { fieldsOf } from '../explore/table-fields.ts';
import { parseExtraKeys, type StoredMap, type StoredValue } from '../export/stored-value.ts';
import { compareText } from '../promql/labels.ts';
import type { KeyScope, TableSchema, ValueType } from '../table/columns.ts';
import { labelName } from './metric-names.ts';
import { type Row, textIn } from './series-table.ts';

/** An attribute that has columns. */
export interface AttributeColumn {
  /** Reads it, whichever type it has. */
  readonly sql: string;
  readonly scope: KeyScope;
  /** As it was sent. A map's entries count as attributes, with a dot before their keys. */
  readonly key: string;
  readonly types: readonly ValueType[];
}

/** Keys and values as text. No value is empty. */
export type Attributes = Readonly<Record<KeyScope, [key: string, value: string][]>>;

/** The resource's attributes that become `job` and `instance`. */
export const targetKeys: readonly string[] = ['service.namespace', 'service.name', 'service.instance.id'];

export const SCOPE_PREFIX = 'otel_scope_';

export function attributeColumns(schema: TableSchema): AttributeColumn[] {
  const fields = fieldsOf({ signal: 'metrics', schema });
  return [...fields.columnsOfKeys].map(([name, siblings]) => {
    const { key } = siblings[0]!;
    const types = siblings.map(({ type }) => type);
    return { sql: `t.${fields.columnSql(name, key)}`, scope: key.scope, key: key.path.join('.'), types };
  });
}

/** Whether the attribute can be part of the label's value, translated or as it was sent. */
export function feeds({ scope, key }: AttributeColumn, label: string): boolean {
  if (scope === 'record') return key === label || labelName(key) === label;
  if (scope === 'scope') return labelName(SCOPE_PREFIX + key) === label;
  return targetKeys.includes(key) && label === (key === 'service.instance.id' ? 'instance' : 'job');
}

/** @param cells The row's `p_extra`, and then a value for each column. */
export function attributesOf(columns: readonly AttributeColumn[], [extra, ...cells]: Row): Attributes {
  const keys = typeof extra === 'string' ? parseExtraKeys(extra) : undefined;
  const attributes = {
    record: keys ? flattened(keys.record) : [],
    resource: keys ? flattened(keys.resource) : [],
    scope: keys ? flattened(keys.scope) : [],
  };
  for (const [index, { scope, key }] of columns.entries()) {
    const value = textIn(cells[index]);
    if (value !== '') attributes[scope].push([key, value]);
  }
  return attributes;
}

export function flattened(map: StoredMap, prefix = ''): [key: string, value: string][] {
  return [...map].flatMap(([key, value]): [string, string][] => {
    if (value instanceof Map && value.size > 0) return flattened(value, `${prefix}${key}.`);
    return value === null || value === '' ? [] : [[prefix + key, textOf(value)]];
  });
}

function textOf(value: StoredValue): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof Map)
    return `{${Array.from(value, ([key, item]) => `${JSON.stringify(key)}:${jsonOf(item)}`)}}`;
  return Array.isArray(value) ? `[${value.map(jsonOf)}]` : String(value);
}

function jsonOf(value: StoredValue): string {
  return typeof value === 'string' || value instanceof Uint8Array
    ? JSON.stringify(textOf(value))
    : textOf(value);
}

/** The values of keys that get one name are joined by semicolons, in the order of the keys. */
export function translated(attributes: Attributes[KeyScope], prefix = ''): Map<string, string> {
  const labels = new Map<string, string>();
  for (const [key, value] of attributes.toSorted(([a], [b]) => compareText(a, b))) {
    const name = labelName(prefix + key);
    const earlier = labels.get(name);
    labels.set(name, earlier === undefined ? value : `${earlier};${value}`);
  }
  return labels;
}

/** `job` and `instance`, where the resource has them. */
export function targetLabels(resource: Attributes['resource']): [name: string, value: string][] {
  const [namespace, name, instance] = targetKeys.map(
    (wanted) => resource.find(([key]) => key === wanted)?.[1],
  );
  const labels: [string, string][] = [];
  if (name) labels.push(['job', namespace ? `${namespace}/${name}` : name]);
  if (instance) labels.push(['instance', instance]);
  return labels;
}

const scopeFields: readonly string[] = ['name', 'version', 'schema_url'];

/** The built-in columns that `pointLabels` takes as `scope`. */
export const scopeColumns: readonly string[] = scopeFields.map((field) => `t.scope_${field}`);

/** An OTLP point's labels, but for its name. What the resource and the scope say overrides its own attributes. */
export function pointLabels(attributes: Attributes, scope: Row): Map<string, string> {
  const scopeLabels = translated(attributes.scope, SCOPE_PREFIX);
  for (const [index, field] of scopeFields.entries()) {
    const value = textIn(scope[index]);
    if (value === '') scopeLabels.delete(SCOPE_PREFIX + field);
    else scopeLabels.set(SCOPE_PREFIX + field, value);
  }
  return new Map([...translated(attributes.record), ...scopeLabels, ...targetLabels(attributes.resource)]);
}
