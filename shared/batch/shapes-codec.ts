import * as z from 'zod';
import { FormatError, quote } from '../errors.ts';
import { batchLimits } from '../limits.ts';
import { decodeJson } from '../store/json-object.ts';
import { type Key, keyScopes, valueTypes } from '../table/columns.ts';
import type { ColumnKind, ColumnShape } from './column-layout.ts';

/**
 * The shapes of a batch's columns as bytes: their count, four numbers for each, and then their labels in UTF-8,
 * one after another. Numbers are little-endian and take 32 bits. A label is a type and a source:
 * `int p_time_ns`, `string resource:host.name` or `bool record["a","b"]`.
 */
const COUNT_BYTES = 4;
const SHAPE_BYTES = 16;
const ENTRIES = 0;
const HAS_RUNS = 4;
const DATA_BYTES = 8;
/** In UTF-16 code units. */
const LABEL_LENGTH = 12;

export function encodeShapes(shapes: readonly ColumnShape[]): Uint8Array {
  const labelsAt = COUNT_BYTES + shapes.length * SHAPE_BYTES;
  const labels = shapes.map(labelOf);
  const text = labels.join('');
  const bytes = Buffer.allocUnsafe(labelsAt + Buffer.byteLength(text));
  bytes.writeUInt32LE(shapes.length);
  shapes.forEach(({ entries, hasRuns, dataBytes }, index) => {
    const at = COUNT_BYTES + index * SHAPE_BYTES;
    bytes.writeUInt32LE(entries, at + ENTRIES);
    bytes.writeUInt32LE(Number(hasRuns), at + HAS_RUNS);
    bytes.writeUInt32LE(dataBytes, at + DATA_BYTES);
    bytes.writeUInt32LE(labels[index]!.length, at + LABEL_LENGTH);
  });
  bytes.write(text, labelsAt);
  return bytes;
}

export function decodeShapes(bytes: Buffer): ColumnShape[] {
  const labelsAt = COUNT_BYTES + (bytes.length < COUNT_BYTES ? 0 : bytes.readUInt32LE(0) * SHAPE_BYTES);
  if (labelsAt > bytes.length) throw new FormatError('The batch ends inside its list of columns.');
  const text = bytes.toString('utf8', labelsAt);
  const shapes: ColumnShape[] = [];
  for (let at = COUNT_BYTES, labelEnd = 0; at < labelsAt; at += SHAPE_BYTES) {
    const labelStart = labelEnd;
    labelEnd += bytes.readUInt32LE(at + LABEL_LENGTH);
    const { source, type } = kindOf(text.slice(labelStart, labelEnd));
    const entries = bytes.readUInt32LE(at + ENTRIES);
    const hasRuns = bytes.readUInt32LE(at + HAS_RUNS) !== 0;
    shapes.push({ source, type, entries, hasRuns, dataBytes: bytes.readUInt32LE(at + DATA_BYTES) });
  }
  return shapes;
}

function labelOf({ source, type }: ColumnKind): string {
  if (typeof source === 'string') return `${type} ${source}`;
  const { scope, path } = source;
  return path.length === 1 ? `${type} ${scope}:${path[0]}` : `${type} ${scope}${JSON.stringify(path)}`;
}

/** Most batches have the columns of those before them, and so share their keys, which spares every later lookup. */
const knownKinds = new Map<string, ColumnKind>();
let knownCharacters = 0;

function kindOf(label: string): ColumnKind {
  const known = knownKinds.get(label);
  if (known) return known;
  // A slice would keep the whole text that it was cut from.
  const copy = Buffer.from(label).toString();
  const kind = parseLabel(copy);
  knownCharacters += label.length;
  if (knownCharacters > batchLimits.maxKnownLabelCharacters) {
    knownKinds.clear();
    knownCharacters = label.length;
  }
  knownKinds.set(copy, kind);
  return kind;
}

const pathSchema = z.array(z.string());

function parseLabel(label: string): ColumnKind {
  const [, typeName, name, key, json] = /^(\w+) (\w+)(?::(.*)|(\[.*))?$/s.exec(label) ?? [];
  const type = valueTypes.find((candidate) => candidate === typeName);
  const scope = keyScopes.find((candidate) => candidate === name);
  const path: Key['path'] | undefined =
    json === undefined
      ? key === undefined
        ? undefined
        : [key]
      : decodeJson("A batch's key", Buffer.from(json), pathSchema);
  if (type && name && !path) return { source: name, type };
  if (type && scope && path) return { source: { scope, path }, type };
  throw new FormatError(`The batch has a column that this Lakelet does not know: ${quote(label)}.`);
}
