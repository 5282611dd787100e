import { JsonReader, JsonSyntaxError } from '../codec/json-reader.ts';
import { quote } from '../errors.ts';
import { logqlLimits } from '../limits.ts';
import { invalidQuery } from '../promql/errors.ts';
import { stringLiteral } from '../promql/literals.ts';
import { type Entry, ERROR, ERROR_DETAILS, EXTRACTED, extract, fail, labelName } from './entry.ts';
import type { Change } from './stage.ts';

/** A label, and where in the line its value is. */
export type Extraction = readonly [name: string, source: string];

/** The labels that a parser of these may write. */
export function extractedNames(extractions: readonly Extraction[]): string[] {
  return [...extractions.flatMap(([name]) => [name, name + EXTRACTED]), ERROR, ERROR_DETAILS];
}

/** Every string, number and boolean outside arrays, under its keys joined by underscores. */
export const jsonParser: Change = {
  reads: { line: true },
  writes: { labels: 'all' },
  isParser: true,
  apply: (entry) => readJson(entry, (reader) => flatten(reader, entry, '', 0)),
};

/** Values by their paths, such as `a.b[0]["c d"]`. Arrays and objects come as JSON, and what is missing is empty. */
export function jsonPathParser(extractions: readonly Extraction[]): Change {
  const paths = extractions.map(([name, source]) => ({ name, path: pathOf(source) }));
  return {
    reads: { line: true },
    writes: { labels: extractedNames(extractions) },
    isParser: true,
    apply: (entry) =>
      readJson(entry, (reader, bytes) => {
        for (const { name, path } of paths) {
          reader.position = 0;
          extract(entry, name, path.every((key) => moveTo(reader, key)) ? valueText(reader, bytes) : '');
        }
      }),
  };
}

/** Undoes Promtail's `pack`: the strings become labels, and `_entry` the line. */
export const unpackParser: Change = {
  reads: { line: true },
  writes: { line: true, labels: 'all' },
  apply: (entry) =>
    readJson(entry, (reader, bytes) => {
      const strings = new Map<string, string>();
      for (const key of keysOf(reader)) {
        if (reader.peek() === 'string') strings.set(key, valueText(reader, bytes));
        else reader.skipValue();
      }
      const line = strings.get('_entry');
      if (line === undefined) return;
      entry.line = line;
      for (const [key, value] of strings) if (key !== '_entry') extract(entry, labelName(key), value);
    }),
};

function readJson(entry: Entry, read: (reader: JsonReader, bytes: Buffer) => void): void {
  // Most lines that are not JSON show it at once, and an exception for each would be slow.
  if (!/^\s*[{[]/.test(entry.line)) {
    fail(entry, 'JSONParserErr', 'The line is not a JSON object.');
    return;
  }
  const bytes = Buffer.from(entry.line);
  try {
    read(new JsonReader(bytes), bytes);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    fail(entry, 'JSONParserErr', `The line is not a JSON object: ${error.message}.`);
  }
}

/** The reader is at each key's value, which must be read or skipped. */
function* keysOf(reader: JsonReader): Generator<string> {
  if (reader.peek() !== 'object') throw reader.error('"{"');
  for (let isFirst = true; reader.nextMember(isFirst); isFirst = false) yield reader.stringValue();
}

function flatten(reader: JsonReader, entry: Entry, prefix: string, depth: number): void {
  if (depth > logqlLimits.maxNesting) throw reader.error('fewer levels');
  for (const key of keysOf(reader)) {
    const kind = reader.peek();
    if (kind === 'object') flatten(reader, entry, `${prefix}${key.trim()}_`, depth + 1);
    else if (kind === 'array' || kind === 'null') reader.skipValue();
    else extract(entry, labelName(prefix + key.trim()), scalarText(reader));
  }
}

function scalarText(reader: JsonReader): string {
  if (reader.peek() !== 'string') return reader.literal().replace(/^null$/, '');
  reader.string();
  return reader.stringValue();
}

function valueText(reader: JsonReader, bytes: Buffer): string {
  const kind = reader.peek();
  if (kind !== 'object' && kind !== 'array') return scalarText(reader);
  const start = reader.position;
  reader.skipValue();
  return bytes.toString('utf8', start, reader.position);
}

function moveTo(reader: JsonReader, key: string | number): boolean {
  const isIndex = typeof key === 'number';
  if (reader.peek() !== (isIndex ? 'array' : 'object')) return false;
  for (let index = 0; isIndex ? reader.nextItem(index === 0) : reader.nextMember(index === 0); index++) {
    if (key === (isIndex ? index : reader.stringValue())) return true;
    reader.skipValue();
  }
  return false;
}

function pathOf(source: string): (string | number)[] {
  const steps = [...source.matchAll(/(?:^|\.)([^.[\]"\s]+)|\[\s*(?:(\d+)|("(?:[^"\\]|\\.)*"))\s*\]/gy)];
  if (source === '' || steps.map(([text]) => text).join('') !== source)
    throw invalidQuery(`${quote(source)} is not a path in JSON, such as a.b[0]["c d"].`);
  return steps.map(([, field, index, quoted]) => field ?? (quoted ? stringLiteral(quoted) : Number(index)));
}
