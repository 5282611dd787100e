import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JsonReader, JsonSyntaxError } from '../../shared/codec/json-reader.ts';

function readValue(reader: JsonReader) {
  const kind = reader.peek();
  if (kind === 'string') {
    reader.string();
    return reader.stringValue();
  }
  if (kind !== 'object' && kind !== 'array') return JSON.parse(reader.literal());
  const entries = [];
  const next = (isFirst) => (kind === 'object' ? reader.nextMember(isFirst) : reader.nextItem(isFirst));
  for (let more = next(true); more; more = next(false)) {
    entries.push(kind === 'object' ? [reader.stringValue(), readValue(reader)] : readValue(reader));
  }
  return kind === 'object' ? Object.fromEntries(entries) : entries;
}

function whole(text: string, read: (reader: JsonReader) => unknown) {
  const reader = new JsonReader(Buffer.from(text));
  const value = read(reader);
  if (!reader.isAtEnd()) throw reader.error('the end');
  return value;
}

const json = fc.jsonValue({ stringUnit: 'binary' });
const escapeAll = (text: string) =>
  text.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

it('reads what JSON.parse reads, with or without escapes and white space', () => {
  fc.assert(
    fc.property(json, fc.constantFrom('', '\t', '\r\n'), fc.boolean(), (value, indent, escaped) => {
      const text = (escaped ? escapeAll : String)(JSON.stringify(value, null, indent));
      expect(whole(text, readValue)).toEqual(JSON.parse(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('skips exactly the texts that JSON.parse takes', () => {
  const inserted = fc.constantFrom('', ...'{}[]",:\\ 0-.e\n');
  fc.assert(
    fc.property(json, fc.nat(), fc.nat(2), inserted, (value, at, removed, insertion) => {
      const valid = JSON.stringify(value);
      const text = (
        valid.slice(0, at % valid.length) +
        insertion +
        valid.slice((at % valid.length) + removed)
      ).toWellFormed();
      const skip = () => whole(text, (reader) => reader.skipValue());
      try {
        JSON.parse(text);
      } catch {
        expect(skip).toThrow(JsonSyntaxError);
        return;
      }
      expect(skip).not.toThrow();
    }),
    { seed: 1, numRuns: 2000 },
  );
});

it('keeps every digit, and repairs half a surrogate pair', () => {
  expect(whole('1790000000123466788', (reader) => reader.literal())).toBe('1790000000123466788');
  expect(whole('"a\\ud83d\\u0041"', readValue)).toBe('a\ufffdA');
});

it('skips a million levels without recursion', () => {
  const reader = new JsonReader(Buffer.from(`${'[{"a":'.repeat(500_000)}1${'}]'.repeat(500_000)}`));
  reader.skipValue();
  expect(reader.isAtEnd()).toBe(true);
});
