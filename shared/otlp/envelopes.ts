import { fieldsUpTo } from '../codec/proto-reader.ts';
import type { Signal } from '../table/built-in-columns.ts';
import type { Decoding } from './decoding.ts';

/** What one signal does with the scopes that all signals wrap their records in. */
export interface ScopeReader {
  /** Called once a resource's or a scope's own values are set, with the first cell that they took. */
  onEnvelope?(level: 'resource' | 'scope', firstCell: number): void;
  /** Reads the span, log record or metric that ends at `end`. */
  readItem(end: number): void;
}

const requestFields = fieldsUpTo(1);
const envelopeFields = fieldsUpTo(3);
const resourceFields = fieldsUpTo(3);
const scopeFields = fieldsUpTo(4);
const entityRefFields = fieldsUpTo(4);

/** Reads an export request: resources, each with scopes, each with items. */
export function readRequest<S extends Signal>(decoding: Decoding<S>, items: ScopeReader): void {
  const { reader, builder, columns } = decoding;

  /** Both envelopes are a head (1), children (2) and a schema URL (3), which may come in any order. */
  function readEnvelope(level: 'resource' | 'scope', end: number): void {
    const isResource = level === 'resource';
    const readHead = (): void => {
      const firstCell = builder.cellCount;
      while (reader.hasField(end)) {
        const tag = reader.tag();
        if (tag === 0x0a) (isResource ? readResource : readScope)(decoding, reader.enter());
        else if (tag === 0x12) reader.delimited();
        else if (tag === 0x1a)
          decoding.text(isResource ? columns.resource_schema_url : columns.scope_schema_url);
        else reader.skip(envelopeFields);
      }
      items.onEnvelope?.(level, firstCell);
    };
    decoding.group(end, readHead, () => {
      while (reader.hasField(end)) {
        if (reader.tag() !== 0x12) reader.skip();
        else if (isResource) readEnvelope('scope', reader.enter());
        else items.readItem(reader.enter());
      }
    });
  }

  while (reader.hasField(reader.bytes.length)) {
    if (reader.tag() === 0x0a) readEnvelope('resource', reader.enter());
    else reader.skip(requestFields);
  }
}

function readResource<S extends Signal>(decoding: Decoding<S>, end: number): void {
  const { reader, cursor, columns, builder } = decoding;
  const entityRefs: number[] = [];
  let serviceName: readonly [number, number] | undefined;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) {
      cursor.readKeyValue(reader.enter());
      const { kind, first, second } = cursor;
      const key = decoding.setAttribute(decoding.keys.roots.resource);
      if (key.path[0] === 'service.name') serviceName = kind === 'string' ? [first, second] : undefined;
    } else if (tag === 0x10) {
      decoding.rareCount(columns.resource_dropped_attributes_count, reader.varint());
    } else if (tag === 0x1a) {
      reader.collect(entityRefs);
    } else {
      reader.skip(resourceFields);
    }
  }
  if (serviceName) builder.setText(columns.service_name, ...serviceName);
  if (entityRefs.length > 0) decoding.objects(columns.resource_entity_refs, entityRefs, writeEntityRef);
}

function writeEntityRef<S extends Signal>({ reader, json }: Decoding<S>, end: number): void {
  const idKeys: number[] = [];
  const descriptionKeys: number[] = [];
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) json.readText('schema_url');
    else if (tag === 0x12) json.readText('type');
    else if (tag === 0x1a) reader.collect(idKeys);
    else if (tag === 0x22) reader.collect(descriptionKeys);
    else reader.skip(entityRefFields);
  }
  json.textsMember('id_keys', idKeys);
  json.textsMember('description_keys', descriptionKeys);
}

function readScope<S extends Signal>(decoding: Decoding<S>, end: number): void {
  const { reader, columns } = decoding;
  while (reader.hasField(end)) {
    const tag = reader.tag();
    if (tag === 0x0a) decoding.text(columns.scope_name);
    else if (tag === 0x12) decoding.text(columns.scope_version);
    else if (tag === 0x1a) decoding.attribute(decoding.keys.roots.scope, reader.enter());
    else if (tag === 0x20) decoding.rareCount(columns.scope_dropped_attributes_count, reader.varint());
    else reader.skip(scopeFields);
  }
}
