import { JsonReader } from '../../shared/codec/json-reader.ts';
import { quote } from '../../shared/errors.ts';
import { TIME_KEY } from '../../shared/export/stated-times.ts';
import { type JsonObject, jsonObjects } from './json-objects.ts';
import { InvalidRecord, type Item, type Remarks, type Source } from './source.ts';
import type { Text } from './text.ts';
import type { TimeReader } from './times.ts';

interface Found {
  readonly start: number;
  readonly end: number;
}

const exportedStart = Buffer.from(`{${JSON.stringify(TIME_KEY)}:`);

/** Events go as they are written, but for a time that the server would read otherwise. */
export function jsonSource(
  text: Text,
  field: string | undefined,
  times: TimeReader,
  remarks: Remarks,
): Source {
  function itemOf({ bytes, line, parsed }: JsonObject): Item {
    const isExported =
      bytes[2] === exportedStart[2] && bytes.subarray(0, exportedStart.length).equals(exportedStart);
    const name = field ?? (isExported ? TIME_KEY : undefined);
    if (name === undefined) return { bytes, line, rows: 1 };
    const value = parsed?.[name];
    const known =
      typeof value === 'string' || Number.isSafeInteger(value) ? times.read(String(value), line) : undefined;
    if (known && known.rewritten === undefined) return { bytes, line, rows: 1, time: known.time };
    const found = findField(new JsonReader(bytes), name);
    if (!found)
      throw new InvalidRecord(`There is no ${quote(name)}, the time field. It has ${keysOf(bytes)}.`);
    const json = bytes.toString('utf8', found.start, found.end);
    const { time, rewritten } = times.read(json.startsWith('"') ? JSON.parse(json) : json, line);
    if (rewritten === undefined) return { bytes, line, rows: 1, time };
    const parts = [bytes.subarray(0, found.start), Buffer.from(`"${rewritten}"`), bytes.subarray(found.end)];
    return { bytes: Buffer.concat(parts), line, rows: 1, time };
  }

  return {
    kind: 'json',
    description: 'JSON',
    async *read() {
      let first: JsonObject | undefined;
      let count = 0;
      for await (const objects of jsonObjects(text, remarks)) {
        first ??= objects[0];
        count += objects.length;
        yield objects.flatMap((object) => remarks.attempt(object.line, () => itemOf(object)));
      }
      if (first && count === 1 && /:\s*\[\s*\{/.test(first.bytes.toString())) {
        const remedy = "For a row from each object of a list in it, pipe it through jq -c '.KEY[]'.";
        remarks.warn('one object', first.line, `The file is one object, and makes one row. ${remedy}`);
      }
    },
  };
}

export function topKeys(object: Buffer): string[] {
  const reader = new JsonReader(object);
  const keys: string[] = [];
  for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) {
    keys.push(reader.stringValue());
    reader.skipValue();
  }
  return keys;
}

function keysOf(object: Buffer): string {
  const keys = topKeys(object);
  return keys.slice(0, 12).map(quote).join(', ') + (keys.length > 12 ? ' and more' : '') || 'no keys';
}

/** As the server finds a field: the key itself, or else nested keys with `.` or `_` between them. */
function findField(reader: JsonReader, name: string): Found | undefined {
  let own: Found | undefined;
  let nested: Found | undefined;
  for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) {
    const key = reader.stringValue();
    const kind = reader.peek();
    const start = reader.position;
    if (kind === 'object' && name.startsWith(key) && /[._]/.test(name.charAt(key.length))) {
      nested = findField(reader, name.slice(key.length + 1)) ?? nested;
    } else {
      reader.skipValue();
      if (key === name) own = { start, end: reader.position };
    }
  }
  return own ?? nested;
}
