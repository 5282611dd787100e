import {
  DURATION,
  plainKinds,
  type SqlType,
  TIMESTAMP,
  UNKNOWN,
  VARCHAR,
  withMembers,
} from '../values/types.ts';

/** A type with variables in it. `definition.ts` says what the names mean. */
export interface Pattern {
  readonly name: string;
  readonly members: readonly Pattern[];
}

export interface Signature {
  readonly names: readonly string[];
  /** The parameters, as they are shown in messages. */
  readonly text: string;
  readonly parameters: readonly Pattern[];
  readonly required: number;
  /** Whether the last parameter may be repeated. */
  readonly isVariadic: boolean;
  readonly result: Pattern;
}

export type Bindings = Map<string, SqlType>;

export function isVariable({ name }: Pattern): boolean {
  return /^[A-Z]$/.test(name);
}

function parsePatterns(text: string): Pattern[] {
  const tokens = text.match(/\w+|[()]/g) ?? [];
  const parseList = (): Pattern[] => {
    const patterns: Pattern[] = [];
    for (let name = tokens.shift(); name !== undefined && name !== ')'; name = tokens.shift()) {
      patterns.push({ name, members: tokens[0] === '(' && tokens.shift() ? parseList() : [] });
    }
    return patterns;
  };
  return parseList();
}

export function parseSignature(signature: string): Signature {
  const [, names, text = '', resultText = ''] = /^([\w|]+)\((.*)\): (.+)$/.exec(signature) ?? [];
  const [result] = parsePatterns(resultText);
  if (!names || !result) throw new Error(`Malformed signature: ${signature}`);
  const parameters = parsePatterns(text);
  const required = parameters.length - (text.match(/\?/g)?.length ?? 0);
  return { names: names.split('|'), text, parameters, required, isVariadic: text.endsWith('...'), result };
}

export function instantiate(pattern: Pattern, bindings: Bindings): SqlType {
  const { name } = pattern;
  const members = pattern.members.map((member) => instantiate(member, bindings));
  if (name === 'array') return withMembers({ kind: 'array', element: UNKNOWN }, members);
  if (name === 'map') return withMembers({ kind: 'map', key: UNKNOWN, value: UNKNOWN }, members);
  if (name === 'row') return withMembers({ kind: 'row', fields: [] }, members);
  if (name === 'timestamp' || name === 'local') return TIMESTAMP;
  if (name === 'encoded') return VARCHAR;
  if (name === 'interval') return { kind: DURATION };
  const kind = plainKinds.find((plain) => plain === name);
  return kind ? { kind } : (bindings.get(name) ?? UNKNOWN);
}
