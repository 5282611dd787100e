import { createHash } from 'node:crypto';
import { levelOf } from '../explore/levels.ts';
import { attributeText, plainAttributes, type StoredRecord, scopeOf } from '../explore/records.ts';
import type { Attributes } from '../explore/schemas.ts';
import { type EventPart, fieldsOf, type Table } from '../explore/table-fields.ts';
import { timestampValue } from '../query/values.ts';
import type { Log } from './log-schemas.ts';

type Content = Omit<Log, 'id' | 'time' | 'time_ns'>;

export function logOf(record: StoredRecord): Log {
  const time = record.fields.integer('p_time_ns') ?? 0n;
  const content = record.table.signal === 'json' ? eventContent(record) : recordContent(record);
  const hash = createHash('sha1').update(JSON.stringify(content)).digest('hex').slice(0, 16);
  return { id: `${time}-${hash}`, time: timestampValue(time), time_ns: String(time), ...content };
}

function recordContent(record: StoredRecord): Content {
  const { fields, attributes } = record;
  const text = (name: string): string | null => fields.text(name) ?? null;
  return {
    service_name: text('service_name'),
    level: levelOf(fields.int32('severity_number'), fields.text('severity_text')),
    severity_text: text('severity_text'),
    severity_number: fields.int32('severity_number') || null,
    body: text('body'),
    body_type: text('body_type'),
    event_name: text('event_name'),
    trace_id: text('trace_id'),
    span_id: text('span_id'),
    attributes: plainAttributes(attributes.record),
    resource: plainAttributes(attributes.resource),
    scope: scopeOf(record),
  };
}

function eventContent(record: StoredRecord): Content {
  const attributes = plainAttributes(record.attributes.record);
  const text = (part: EventPart): string | null => eventText(record.table, attributes, part);
  return {
    service_name: text('service'),
    level: levelOf(undefined, text('level') ?? undefined),
    severity_text: text('level'),
    severity_number: null,
    body: text('body'),
    body_type: null,
    event_name: null,
    trace_id: text('trace_id'),
    span_id: text('span_id'),
    attributes,
    resource: {},
    scope: { name: null, version: null, attributes: {} },
  };
}

function eventText(table: Table, event: Attributes, part: EventPart): string | null {
  const value = fieldsOf(table)
    .eventKeys.get(part)
    ?.path.reduce<unknown>((inside, key) => (inside as Attributes | undefined)?.[key], event);
  return value === undefined || value === null ? null : attributeText(value);
}
