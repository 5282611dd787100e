import type { Signal } from '../table/built-in-columns.ts';
import type { KeyScope, TableSchema } from '../table/columns.ts';
import { Fields, type RowFields, type StoredRow } from './fields.ts';
import { logRecordOf } from './log-record.ts';
import { dataPointOf, metricOf } from './metric.ts';
import type { KeyValue, Message } from './otlp-json.ts';
import { rowAttributes } from './row-attributes.ts';
import { spanOf } from './span.ts';

interface Row {
  readonly fields: Fields;
  readonly attributes: Readonly<Record<KeyScope, readonly KeyValue[]>>;
}

interface SignalShape {
  /** The fields that hold a request's resources, a resource's scopes, and a scope's items. */
  readonly names: readonly [string, string, string];
  items(rows: readonly Row[]): Message[];
}

const shapes: Readonly<Record<Signal, SignalShape>> = {
  logs: {
    names: ['resourceLogs', 'scopeLogs', 'logRecords'],
    items: (rows) => rows.map(({ fields, attributes }) => logRecordOf(fields, attributes.record)),
  },
  traces: {
    names: ['resourceSpans', 'scopeSpans', 'spans'],
    items: (rows) => rows.map(({ fields, attributes }) => spanOf(fields, attributes.record)),
  },
  metrics: {
    names: ['resourceMetrics', 'scopeMetrics', 'metrics'],
    items: (rows) =>
      enclose(
        rows,
        ({ fields }, points) => metricOf(fields, points),
        (points) => points.map(({ fields, attributes }) => dataPointOf(fields, attributes.record)),
      ),
  },
};

/**
 * One OTLP/JSON export request with the records that `rows` were made from. Rows that have the same
 * resource, scope or metric share it. A row that Lakelet cannot have written is a `FormatError`.
 */
export function rowsToOtlp(signal: Signal, schema: TableSchema, rows: readonly StoredRow[]): Message {
  const { names, items } = shapes[signal];
  const [resourcesName, scopesName, itemsName] = names;
  const scopes = (ofResource: readonly Row[]): Message[] =>
    enclose(ofResource, (row, inside) => ({ ...scopeOf(row), [itemsName]: inside }), items);
  const resources = enclose(
    rows.map((row) => ({ fields: new Fields(row), attributes: rowAttributes(schema.columns, row) })),
    (row, inside) => ({ ...resourceOf(row), [scopesName]: inside }),
    scopes,
  );
  return { [resourcesName]: resources };
}

/** Groups the rows whose envelopes are equal when empty, and fills each envelope with its rows' content. */
function enclose(
  rows: readonly Row[],
  envelope: (row: Row, inside: readonly Message[]) => Message,
  content: (rows: readonly Row[]) => Message[],
): Message[] {
  const groups = new Map<string, [Row, ...Row[]]>();
  for (const row of rows) {
    const identity = JSON.stringify(envelope(row, []));
    const group = groups.get(identity);
    if (group) group.push(row);
    else groups.set(identity, [row]);
  }
  return Array.from(groups.values(), (group) => envelope(group[0], content(group)));
}

function resourceOf({ fields, attributes }: Row): Message {
  const row: RowFields<Signal> = fields;
  const entityRefs = row.objects('resource_entity_refs')?.map((entity) => ({
    schemaUrl: entity.text('schema_url'),
    type: entity.text('type'),
    idKeys: entity.texts('id_keys'),
    descriptionKeys: entity.texts('description_keys'),
  }));
  const droppedAttributesCount = row.int32('resource_dropped_attributes_count');
  return {
    resource: { attributes: attributes.resource, droppedAttributesCount, entityRefs },
    schemaUrl: row.text('resource_schema_url'),
  };
}

function scopeOf({ fields, attributes }: Row): Message {
  const row: RowFields<Signal> = fields;
  return {
    scope: {
      name: row.text('scope_name'),
      version: row.text('scope_version'),
      attributes: attributes.scope,
      droppedAttributesCount: row.int32('scope_dropped_attributes_count'),
    },
    schemaUrl: row.text('scope_schema_url'),
  };
}
