import { keywords } from './sql-words.ts';

/** The answer of `/api/v1/logstream/{stream}/schema`. */
export interface StreamSchema {
  readonly fields: readonly {
    readonly name: string;
    readonly data_type: string | object;
    readonly metadata: { readonly 'lakelet.key'?: string };
  }[];
}

export interface SchemaColumn {
  readonly name: string;
  readonly type: string;
  /** The key as it was sent, if that is another way to name this very column. */
  readonly key: string | undefined;
}

/** What is being typed. */
export interface Spot {
  /** Where the name starts, after any opening quote. */
  readonly from: number;
  readonly isQuoted: boolean;
  readonly wants: 'stream' | 'column' | 'anything';
}

const sqlTypes: Readonly<Record<string, string>> = {
  Utf8: 'varchar',
  Int64: 'bigint',
  Float64: 'double',
  Boolean: 'boolean',
  Binary: 'varbinary',
  Timestamp: 'timestamp',
  Date32: 'date',
  List: 'json',
};

/** Comments, strings, quoted names, words with their dots, and any other character. The text's end closes each. */
const token = /--.*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'?|"[^"]*"?|[\p{L}\p{N}_.]+|\S/gu;

export function columnsOf({ fields }: StreamSchema): SchemaColumn[] {
  const spellings = fields.flatMap(({ name, metadata }) => [name, metadata['lakelet.key']]);
  return fields.map(({ name, data_type, metadata: { 'lakelet.key': key } }) => {
    const arrowType = typeof data_type === 'string' ? data_type : (Object.keys(data_type)[0] ?? '');
    const isClear = spellings.indexOf(key) === spellings.lastIndexOf(key);
    return { name, type: sqlTypes[arrowType] ?? arrowType.toLowerCase(), key: isClear ? key : undefined };
  });
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** In quotes if it could be taken for anything else. */
export function sqlName(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !keywords.includes(name) ? name : quoted(name);
}

/** The streams that a query seems to read, even one that is half written. */
export function streamsIn(sql: string, streams: readonly string[]): string[] {
  const tokens = new Set<string>(sql.match(token));
  const folded = new Set([...tokens].map((text) => text.toLowerCase()));
  return streams.filter((name) => tokens.has(quoted(name)) || folded.has(name.toLowerCase()));
}

/** Undefined in a string, a comment or a number, and just after a closing quote. */
export function spotAt(sql: string, cursor: number): Spot | undefined {
  const tokens = [...sql.slice(0, cursor).matchAll(token)];
  const last = tokens.at(-1);
  const touched = last && last.index + last[0].length === cursor ? last[0] : '';
  if (/^(--|\/\*|'|\d|"[^"]*"$)/.test(touched)) return undefined;
  const typed = /^["\p{L}_]/u.test(touched) ? touched : '';
  const isQuoted = typed.startsWith('"');
  const from = cursor - typed.length + Number(isQuoted);
  const before = tokens.at(typed ? -2 : -1)?.[0] ?? '';
  if (/^(from|join)$/i.test(before)) return { from, isQuoted, wants: 'stream' };
  if (isQuoted || !typed.includes('.')) return { from, isQuoted, wants: isQuoted ? 'column' : 'anything' };
  // `t.ht` has a table's name before its dot, and `http.ro` is the start of a key.
  const head = typed.slice(0, typed.indexOf('.'));
  const isTable = sql.match(token)?.includes(head);
  return { from: isTable ? from + head.length + 1 : from, isQuoted, wants: 'column' };
}
