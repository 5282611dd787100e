import type { BatchColumn } from '../batch/batch.ts';
import { columnOf, type Entry } from '../batch/column-values.ts';
import { type Key, keyId, type ValueType } from '../table/columns.ts';

export interface TypedEntry extends Entry {
  readonly type: ValueType;
}

/** Gathers values under keys that a policy may have changed, and makes one column of each key and type. */
export class KeyColumns {
  private readonly keys = new Map<string, { key: Key; entries: TypedEntry[] }>();

  has(key: Key): boolean {
    return this.keys.has(keyId(key));
  }

  add(key: Key, entries: Iterable<TypedEntry>): void {
    const gathered = this.keys.get(keyId(key)) ?? { key, entries: [] };
    this.keys.set(keyId(key), gathered);
    for (const entry of entries) gathered.entries.push(entry);
  }

  /** Where keys of one row have become the same, the later ones are numbered: `***`, `***_2`. */
  finish(): BatchColumn[] {
    return [...this.keys.values()].flatMap(({ key, entries }) => {
      const columns = new Map<string, { number: number; type: ValueType; entries: Entry[] }>();
      let number = 0;
      let reached = 0;
      for (const entry of entries.sort((a, b) => a.start - b.start)) {
        number = entry.start < reached ? number + 1 : 1;
        reached = Math.max(reached, entry.end);
        const column = columns.get(entry.type + number) ?? { number, type: entry.type, entries: [] };
        columns.set(entry.type + number, column);
        column.entries.push(entry);
      }
      return [...columns.values()].map((it) => columnOf(numbered(key, it.number), it.type, it.entries));
    });
  }
}

function numbered(key: Key, number: number): Key {
  return number === 1 ? key : { ...key, path: key.path.with(-1, `${key.path.at(-1)}_${number}`) };
}
