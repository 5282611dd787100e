import { join } from 'node:path';
import parquet from 'parquetjs-lite';
import { requestTypes } from '../../support/otlp-reference.ts';
import { readFrames } from '../frames.ts';
import { measured, workloadArguments } from '../measured.ts';
import { parquetOutput } from '../parquet-output.ts';

/** The baseline: protobufjs objects, and a row object for each span to parquetjs-lite with gzip. */

const { input, output, variant, warmUp } = workloadArguments;
const path = join(output, 'spans.parquet');

const column = (type: string) => ({ type, optional: true, compression: 'GZIP' });
const columnsOf = (type: string, names: string) => names.split(' ').map((name) => [name, column(type)]);
const fields = Object.fromEntries([
  ...columnsOf('UTF8', 'trace_id span_id parent_span_id trace_state name status_message events links'),
  ...columnsOf('UTF8', 'service_name resource_schema_url scope_name scope_version scope_schema_url'),
  ...columnsOf('INT64', 'start_time_ns duration_ns'),
  ...columnsOf('INT32', 'kind status_code flags dropped_attributes dropped_events dropped_links'),
]);

const hex = (id: Buffer) => (id.length > 0 ? id.toString('hex') : undefined);
const jsonOrNothing = (items: object[]) => (items.length > 0 ? JSON.stringify(items) : undefined);

function plainValue(any) {
  const kind = any?.value;
  if (kind === 'intValue') return any.intValue.toNumber();
  if (kind === 'bytesValue') return any.bytesValue.toString('base64');
  if (kind === 'arrayValue') return any.arrayValue.values.map(plainValue);
  return kind === 'kvlistValue' ? plainMap(any.kvlistValue.values) : any?.[kind];
}

function plainMap(keyValues) {
  const map = {};
  for (const { key, value } of keyValues) map[key] = plainValue(value);
  return map;
}

const columnTypes = { stringValue: 'UTF8', intValue: 'INT64', doubleValue: 'DOUBLE', boolValue: 'BOOLEAN' };

/** The two ways to put attributes in a row. Each adds the columns that it needs to `fields`. */
const setAttributes = {
  json(row, scope: string, keyValues) {
    fields[scope] ??= column('UTF8');
    if (keyValues.length > 0) row[scope] = JSON.stringify(plainMap(keyValues));
  },
  columns(row, scope: string, keyValues) {
    for (const { key, value } of keyValues) {
      const type = columnTypes[value.value];
      const name = `${scope}_${key}_${type ?? 'JSON'}`;
      fields[name] ??= column(type ?? 'UTF8');
      row[name] = type ? plainValue(value) : JSON.stringify(plainValue(value));
    }
  },
}[variant];

function rowOf(span, shared) {
  const events = span.events.map(({ timeUnixNano, name, attributes }) => ({
    time_ns: String(timeUnixNano),
    name,
    attributes: plainMap(attributes),
  }));
  const links = span.links.map(({ traceId, spanId, traceState, attributes }) => ({
    trace_id: hex(traceId),
    span_id: hex(spanId),
    trace_state: traceState,
    attributes: plainMap(attributes),
  }));
  const row = {
    trace_id: hex(span.traceId),
    span_id: hex(span.spanId),
    parent_span_id: hex(span.parentSpanId),
    trace_state: span.traceState || undefined,
    name: span.name,
    kind: span.kind,
    start_time_ns: span.startTimeUnixNano.toNumber(),
    duration_ns: span.endTimeUnixNano.subtract(span.startTimeUnixNano).toNumber(),
    status_code: span.status?.code,
    status_message: span.status?.message || undefined,
    flags: span.flags || undefined,
    events: jsonOrNothing(events),
    links: jsonOrNothing(links),
    dropped_attributes: span.droppedAttributesCount || undefined,
    dropped_events: span.droppedEventsCount || undefined,
    dropped_links: span.droppedLinksCount || undefined,
    ...shared,
  };
  setAttributes(row, 'span', span.attributes);
  return row;
}

function* rowsOf(body: Buffer) {
  for (const { resource, scopeSpans, schemaUrl } of requestTypes.traces.decode(body).resourceSpans) {
    const ofResource = {
      service_name: resource?.attributes.find(({ key }) => key === 'service.name')?.value.stringValue,
      resource_schema_url: schemaUrl || undefined,
    };
    setAttributes(ofResource, 'resource', resource?.attributes ?? []);
    for (const { scope, spans, schemaUrl } of scopeSpans) {
      const shared = {
        ...ofResource,
        scope_name: scope?.name,
        scope_version: scope?.version,
        scope_schema_url: schemaUrl || undefined,
      };
      setAttributes(shared, 'scope', scope?.attributes ?? []);
      for (const span of spans) yield rowOf(span, shared);
    }
  }
}

async function ingest(frames: string) {
  let writer;
  const held = [];
  const flush = async () => {
    writer ??= await parquet.ParquetWriter.openFile(new parquet.ParquetSchema(fields), path);
    for (const row of held.splice(0)) await writer.appendRow(row);
  };
  for (const body of readFrames(frames)) {
    for (const row of rowsOf(body)) held.push(row);
    // With a column per key, the schema is known only at the end.
    if (variant === 'json') await flush();
  }
  await flush();
  await writer.close();
}

if (warmUp) await ingest(warmUp);
await measured(
  () => ingest(input),
  () => parquetOutput([path]),
);
