import { indexLimits } from '../limits.ts';
import type { RowTest } from '../sql/compiled-query.ts';

/** What a column's value must contain to match a LIKE pattern. */
export function likeTests(column: string, pattern: string, escapeMark?: string): RowTest[] {
  const texts = [''];
  let isEscaped = false;
  for (const character of pattern) {
    if (!isEscaped && character === escapeMark) isEscaped = true;
    else if (!isEscaped && (character === '%' || character === '_')) texts.push('');
    else {
      texts[texts.length - 1] += character;
      isEscaped = false;
    }
  }
  return texts.flatMap((text) => containing(column, text));
}

export function containing(column: string, text: string): RowTest[] {
  return text === '' ? [] : [{ operator: 'contains', column, text }];
}

/** The syntax that RE2 and Java read alike. A pattern with any other proves nothing. */
const tokenSyntax = new RegExp(
  [
    /(?<flags>\(\?[ims-]+\))/,
    /(?<open>\((?:\?[ims-]*:|\?P?<\w+>|(?!\?)))/,
    /(?<repeat>(?:[*+?]|\{\d+(?:,\d*)?\})+)/,
    /(?<unknown>[.^$]|\\[bBdDsSwWAzfnrt]|\[\^?(?:\\[^Q]|[^[\]\\])+(?<!\[\^)\])/,
    /\\(?<escaped>[ -/:-@[-`{-~])/,
    /(?<mark>[|)])/,
    /(?<plain>[^\\[{(])/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gsuy',
);

type Token = Readonly<Record<string, string | undefined>>;

/** What a column's value must contain to have a match of a regular expression. */
export function regexpTests(column: string, pattern: string): RowTest[] {
  if (pattern.length > indexLimits.maxPatternLength) return [];
  const matches = [...pattern.matchAll(tokenSyntax)];
  if (matches.map(([text]) => text).join('') !== pattern) return [];
  const tokens: Token[] = matches.map(({ groups = {} }) => groups);
  // RE2 repeats whatever came before the flags.
  if (tokens.some((token, index) => token.flags && tokens[index + 1]?.repeat)) return [];
  const tests = alternatives(column, tokens.reverse());
  return tokens.length === 0 ? tests : [];
}

/** Takes tokens off the end of the list, up to the `)` that closes their group. */
function alternatives(column: string, tokens: Token[]): RowTest[] {
  const branches = [sequence(column, tokens)];
  while (tokens.at(-1)?.mark === '|') {
    tokens.pop();
    branches.push(sequence(column, tokens));
  }
  return branches.length > 1 ? [{ operator: 'or', branches }] : branches.flat();
}

function sequence(column: string, tokens: Token[]): RowTest[] {
  const tests: RowTest[] = [];
  let text = '';
  for (let token = tokens.at(-1); token && !token.mark; token = tokens.at(-1)) {
    tokens.pop();
    const inner = token.open ? alternatives(column, tokens) : [];
    if (token.open) tokens.pop();
    const repeat = tokens.at(-1)?.repeat;
    const isRequired = repeat === undefined || repeat === '+' || repeat === '+?';
    const character = token.plain ?? token.escaped;
    if (character !== undefined && isRequired) text += character;
    else {
      tests.push(...containing(column, text), ...(isRequired ? inner : []));
      text = '';
    }
  }
  return [...tests, ...containing(column, text)];
}
