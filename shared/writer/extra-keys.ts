import { type BatchColumn, endOfEntry, WORD_BYTES } from '../batch/batch.ts';
import { bytesJson, doubleJson, keyJson } from '../batch/value-json.ts';
import { asBuffer } from '../codec/byte-sink.ts';
import type { KeyScope } from '../table/columns.ts';

/** JSON text, or the members of an object. */
type Members = Map<string, string | Members>;

/**
 * Each row's `p_extra`: an object with the record's keys that got no column, and with the resource's
 * and the scope's under `$resource` and `$scope`.
 */
export class ExtraKeys {
  /** For each scope, its members' text by row. The rows of a run share one string. */
  private readonly texts: (string | undefined)[][];

  constructor(columns: readonly BatchColumn[]) {
    this.texts = (['record', 'resource', 'scope'] as const).map((scope) => textsByRow(scope, columns));
  }

  jsonAt(row: number): string | undefined {
    const parts = this.texts.flatMap((texts) => texts[row] ?? []);
    return parts.length > 0 ? `{${parts.join(',')}}` : undefined;
  }

  /** Roughly the size of `jsonAt(row)`, without making it. */
  lengthAt(row: number): number {
    return this.texts.reduce((length, texts) => length + (texts[row]?.length ?? 0), 0);
  }
}

function textsByRow(scope: KeyScope, columns: readonly BatchColumn[]): (string | undefined)[] {
  const owners = new Map<number, { end: number; members: Members }>();
  for (const column of columns) {
    const { source, starts } = column;
    if (typeof source === 'string' || source.scope !== scope) continue;
    const data = asBuffer(column.data);
    for (const [entry, start] of starts.entries()) {
      const owner = owners.get(start) ?? { end: endOfEntry(column, entry), members: new Map() };
      owners.set(start, owner);
      insert(owner.members, source.path, valueJson(column, data, entry));
    }
  }
  const texts: (string | undefined)[] = [];
  for (const [start, { end, members }] of owners) {
    const text = scope === 'record' ? membersJson(members) : `"$${scope}":{${membersJson(members)}}`;
    for (let row = start; row < end; row++) texts[row] = text;
  }
  return texts;
}

function insert(root: Members, path: readonly string[], json: string): void {
  let members = root;
  for (const name of path.slice(0, -1)) {
    const existing = members.get(name);
    const inner: Members = existing instanceof Map ? existing : new Map();
    members.set(name, inner);
    members = inner;
  }
  members.set(path.at(-1)!, json);
}

function membersJson(members: Members): string {
  const parts = Array.from(
    members,
    ([name, value]) => `${keyJson(name)}:${value instanceof Map ? `{${membersJson(value)}}` : value}`,
  );
  return parts.join(',');
}

function valueJson({ type, offsets }: BatchColumn, data: Buffer, entry: number): string {
  if (offsets) {
    const [start, end] = [offsets[entry]!, offsets[entry + 1]!];
    if (type === 'bytes') return bytesJson(data, start, end);
    const text = data.toString('utf8', start, end);
    return type === 'json' ? text : JSON.stringify(text);
  }
  const at = entry * WORD_BYTES;
  if (type === 'double') return doubleJson(data.readDoubleLE(at));
  if (type === 'bool') return String(data[at] === 1);
  return type === 'empty' ? 'null' : String(data.readBigInt64LE(at));
}
