import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'parameter' | 'symbol' | 'end';
  readonly at: number;
  /** Without quotes and escapes. */
  readonly text: string;
  /** What the grammar matches: a word in upper case, or a symbol. Empty for the other kinds. */
  readonly key: string;
}

const patterns = [
  ['blank', /\s+|--[^\r\n]*/y],
  ['number', /0x[0-9a-f]+|(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/iy],
  ['word', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['parameter', /\?|\$\d+|:[a-z_]\w*/iy],
  ['symbol', /<>|!=|<=|>=|==|\|\||->|=>|::|[-+*/%=<>()[\],.;&]/y],
] as const;

const hints: Readonly<Record<string, string>> = {
  '`': ' Put names in double quotes.',
  $: ' Names with "$" and dollar-quoted strings are not allowed.',
};

/** As on Athena, a doubled quote is the only escape, and comments do not nest. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  while (at < sql.length) {
    if (sql.startsWith('/*', at)) {
      const end = sql.indexOf('*/', at + 2);
      if (end < 0) throw new SqlError('This comment is never closed.', at);
      at = end + 2;
    } else if (sql[at] === "'" || sql[at] === '"') {
      at = readQuoted(sql, at, tokens);
    } else {
      at = readPlain(sql, at, tokens);
    }
  }
  return tokens;
}

function readQuoted(sql: string, at: number, tokens: Token[]): number {
  const mark = sql.charAt(at);
  const kind = mark === "'" ? 'string' : 'quoted';
  let end = sql.indexOf(mark, at + 1);
  while (end >= 0 && sql[end + 1] === mark) end = sql.indexOf(mark, end + 2);
  if (end < 0) throw new SqlError(`This ${kind === 'string' ? 'string' : 'name'} is never closed.`, at);
  tokens.push({ kind, at, text: sql.slice(at + 1, end).replaceAll(mark + mark, mark), key: '' });
  return end + 1;
}

function readPlain(sql: string, at: number, tokens: Token[]): number {
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = at;
    const text = pattern.exec(sql)?.[0];
    if (text === undefined) continue;
    const end = at + text.length;
    if (kind === 'number' && /[a-z_]/i.test(sql.charAt(end))) {
      throw new SqlError(
        `A name that starts with a digit needs double quotes. A span of time is written INTERVAL '1' HOUR.`,
        at,
      );
    }
    const isKey = kind === 'symbol' || (kind === 'word' && /^\w+$/.test(text));
    if (kind !== 'blank') tokens.push({ kind, at, text, key: isKey ? text.toUpperCase() : '' });
    return end;
  }
  const character = String.fromCodePoint(sql.codePointAt(at) ?? 0);
  throw new SqlError(`Unexpected character ${quote(character)}.${hints[character] ?? ''}`, at);
}
