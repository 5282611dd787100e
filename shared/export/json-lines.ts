import { bytesJson, doubleJson } from '../batch/value-json.ts';
import { asBuffer } from '../codec/byte-sink.ts';
import { JsonReader } from '../codec/json-reader.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { KeyScope, TableColumn, ValueType } from '../table/columns.ts';
import type { StoredRow } from './fields.ts';
import { TIME_KEY } from './stated-times.ts';
import type { StoredValue } from './stored-value.ts';

/** An object's members by their keys as JSON. Values stay text, so that no number is read and printed again. */
type Members = Map<string, string | Members>;

const scopeNames = { record: 'attributes', resource: 'resource', scope: 'scope' } as const;
const scopeMarkers = { resource: '"$resource"', scope: '"$scope"' } as const;
const timeMember = JSON.stringify(TIME_KEY);

/**
 * Prints rows as lines of JSON, each with its time under `TIME_KEY`. A JSON event is as it was sent.
 * An OTLP record has its built-in columns, and its keys under `attributes`, `resource` and `scope`.
 */
export function jsonLines(
  kind: StreamKind,
  columns: readonly TableColumn[],
  rows: readonly StoredRow[],
): string {
  const printed = columns
    .filter(({ name, key }) => key || !name.startsWith('p_'))
    .map((column) => ({
      ...column,
      path: (column.key?.path ?? [column.name]).map((key) => JSON.stringify(key)),
    }));
  const lines = rows.map((row) => {
    const top: Members = new Map([[timeMember, `"${rfc3339(row.p_time_ns as bigint)}"`]]);
    const extra: Members = typeof row.p_extra === 'string' ? parseMembers(row.p_extra) : new Map();
    const membersOf = (scope: KeyScope): Members =>
      kind === 'json' && scope === 'record' ? top : inner(top, `"${scopeNames[scope]}"`);
    for (const { name, type, key, path } of printed) {
      const cell = row[name];
      if (cell !== null && cell !== undefined)
        insert(key ? membersOf(key.scope) : top, path, cellJson(type, cell));
    }
    for (const [key, value] of extra) {
      const scope = (['resource', 'scope'] as const).find((name) => scopeMarkers[name] === key);
      if (scope && value instanceof Map) merge(membersOf(scope), value);
      else merge(membersOf('record'), new Map([[key, value]]));
    }
    return `${objectJson(top)}\n`;
  });
  return lines.join('');
}

/** With as many digits as it takes: three, six or nine. */
export function rfc3339(ns: bigint): string {
  const finer = String(ns % 1_000_000n).padStart(6, '0');
  return `${new Date(Number(ns / 1_000_000n)).toISOString().slice(0, -1)}${finer.replace(/(000)+$/, '')}Z`;
}

function cellJson(type: ValueType, cell: StoredValue): string {
  if (type === 'empty') return 'null';
  if (typeof cell === 'string') return type === 'json' ? asSent(cell) : JSON.stringify(cell);
  if (typeof cell === 'number') return Number.isFinite(cell) ? doubleJson(cell) : String(cell);
  if (cell instanceof Uint8Array) return bytesJson(asBuffer(cell), 0, cell.length);
  if (Array.isArray(cell)) return `[${cell.map((item) => cellJson(type, item)).join(',')}]`;
  return String(cell);
}

/** Undoes the marker of a number that is not finite, and `keyJson`. Other strings are matched to pass over them. */
function asSent(stored: string): string {
  if (!stored.includes('"$')) return stored;
  return stored.replace(
    /\{"\$double":"([\w-]+)"\}|"\$(\$+(?:bytes|double|resource|scope)":)|"[^"\\]*(?:\\.[^"\\]*)*"/g,
    (text: string, double?: string, key?: string) => double ?? (key ? `"${key}` : text),
  );
}

/** Keys stay as they are stored. */
function parseMembers(json: string): Members {
  const bytes = Buffer.from(json);
  const reader = new JsonReader(bytes);
  const members: Members = new Map();
  reader.peek();
  for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) {
    const key = JSON.stringify(reader.stringValue());
    const start = reader.position;
    reader.skipValue();
    const text = bytes.toString('utf8', start, reader.position);
    members.set(key, /^\{"(?!\$(bytes|double)")/.test(text) ? parseMembers(text) : asSent(text));
  }
  return members;
}

/** One map may be spread over several columns and `p_extra`. */
function merge(target: Members, stored: Members): void {
  for (const [storedKey, value] of stored) {
    const key = asSent(`${storedKey}:`).slice(0, -1);
    if (value instanceof Map) merge(inner(target, key), value);
    else target.set(key, value);
  }
}

function insert(root: Members, path: readonly string[], json: string): void {
  let members = root;
  for (const [depth, key] of path.entries()) {
    if (depth < path.length - 1) members = inner(members, key);
    else members.set(key, json);
  }
}

function inner(members: Members, key: string): Members {
  const existing = members.get(key);
  if (existing instanceof Map) return existing;
  const created: Members = new Map();
  members.set(key, created);
  return created;
}

function objectJson(members: Members): string {
  let text = '';
  for (const [key, value] of members) text += `,${key}:${value instanceof Map ? objectJson(value) : value}`;
  return `{${text.slice(1)}}`;
}
