import { parseExtraKeys } from '../export/stored-value.ts';
import { flattened } from '../prometheus/attribute-labels.ts';
import type { Value } from '../query/values.ts';
import { type Entry, EXTRACTED, labelName, type Parts } from './entry.ts';
import { defaults, type LabelColumn, LEVEL, type LogTable, SERVICE } from './log-table.ts';

export interface EntryReader {
  /** What to select. It starts with `p_time_ns` where the time is needed. */
  readonly select: readonly string[];
  /** The entry in a row that starts with those cells. */
  read(row: readonly Value[]): Entry;
}

/** Reads no more columns than the parts need. */
export function entryReader(table: LogTable, parts: Parts): EntryReader {
  const { time, line, labels = [] } = parts;
  const isWhole = labels === 'all' || (line && table.isJson);
  const names = new Set(labels === 'all' ? [] : labels.flatMap(withItsCauses));
  const columns = table.columns.filter(
    ({ name, isStream }) => isWhole || names.has(name) || (parts.stream && isStream),
  );
  const hasExtra = isWhole || (table.isFull && (names.size > 0 || parts.stream));
  const head = [time && 'p_time_ns', line && table.line, hasExtra && 'p_extra'].filter(
    (sql) => typeof sql === 'string',
  );
  const lineAt = time ? 1 : 0;

  function read(row: readonly Value[]): Entry {
    const found: [Omit<LabelColumn, 'sql'>, string][] = [];
    for (const [index, column] of columns.entries()) {
      const cell = row[head.length + index];
      if (typeof cell === 'string') found.push([column, cell]);
    }
    const extra = hasExtra ? row[head.length - 1] : null;
    if (typeof extra === 'string') found.push(...extraLabels(extra));
    const stream = new Map<string, string>();
    const metadata = new Map<string, string>();
    for (const [{ name, isStream }, value] of found)
      if (isStream && value !== '' && !stream.has(name)) stream.set(name, value);
    if (!stream.has(SERVICE)) stream.set(SERVICE, defaults.get(SERVICE) ?? '');
    for (const [{ name, isStream }, value] of found) {
      const free = stream.has(name) ? name + EXTRACTED : name;
      const isRepeat =
        defaults.has(name) && stream.has(name) && (name === LEVEL || stream.get(name) === value);
      if (!isStream && value !== '' && !isRepeat && !metadata.has(free)) metadata.set(free, value);
    }
    if (!stream.has(LEVEL) && !metadata.has(LEVEL)) metadata.set(LEVEL, defaults.get(LEVEL) ?? '');
    const text = line ? row[lineAt] : '';
    return {
      timeNs: time ? BigInt(String(row[0])) : 0n,
      line: typeof text === 'string' ? text : eventJson(found),
      stream,
      metadata,
      labels: new Map([...metadata, ...stream]),
    };
  }

  return { select: [...head, ...columns.map(({ sql }) => sql)], read };
}

/** Whether there is an `x_extracted` depends on whether there is an `x`. */
function withItsCauses(name: string): string[] {
  const base = name.slice(0, -EXTRACTED.length);
  return name.endsWith(EXTRACTED) ? [name, base] : [name];
}

function extraLabels(json: string): [Omit<LabelColumn, 'sql'>, string][] {
  const keys = parseExtraKeys(json);
  return (['record', 'resource', 'scope'] as const).flatMap((scope) =>
    flattened(keys[scope]).map(([sent, value]): [Omit<LabelColumn, 'sql'>, string] => [
      { name: labelName(sent), isStream: scope === 'resource', key: { sent, isJson: false } },
      value,
    ]),
  );
}

function eventJson(found: readonly [Omit<LabelColumn, 'sql'>, string][]): string {
  const members = found.flatMap(([{ key }, value]) =>
    key ? `${JSON.stringify(key.sent)}:${key.isJson ? value : JSON.stringify(value)}` : [],
  );
  return `{${members.join(',')}}`;
}
