import { RequestError } from '../errors.ts';
import { exploreLimits } from '../limits.ts';

export type Operator = ':' | '=' | '<' | '<=' | '>' | '>=';

export interface Text {
  readonly kind: 'text';
  readonly text: string;
  /** In quotes, `*` is itself. */
  readonly isQuoted: boolean;
}

export interface Comparison {
  readonly kind: 'comparison';
  readonly key: string;
  readonly operator: Operator;
  readonly value: Text;
}

export type Search =
  | Text
  | Comparison
  | { readonly kind: 'not'; readonly part: Search }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Search[] };

/** What the values in `key:(a OR b)` are compared with. */
type Subject = Pick<Comparison, 'key' | 'operator'>;

const quoted = String.raw`"(?:[^"\\]|\\.)*(?:"|\\?$)`;
const patterns = {
  space: /\s+/y,
  open: /\(/y,
  close: /\)/y,
  or: /OR(?![^\s()])/y,
  and: /AND(?![^\s()])/y,
  not: /NOT(?=[\s(])|-(?=[^\s)-])/y,
  /** Among a key's values, `-1` is a number. */
  notValue: /NOT(?=[\s(])|-(?=[^\s)\d-])/y,
  quoted: new RegExp(quoted, 'sy'),
  key: new RegExp(String.raw`(${quoted}|[^\s()":=<>!]+)(:?[<>]=?|:|\s*(?:!=|==?|[<>]=?)\s*)(?=[^\s)])`, 'sy'),
  /** Parentheses that open inside a word belong to it, as in `main()`. */
  word: /[^\s()](?:[^\s()]|\([^\s()]*\)?)*/y,
} as const;

/**
 * Reads a search, as `docs/api.md` describes it. People type these a letter at a time, so any text has a meaning:
 * the end closes quotes and parentheses, and an operator with nothing to work on is passed over.
 * Only a search past the limits is refused.
 */
export function parseSearch(text: string): Search {
  if (text.length > exploreLimits.maxSearchLength)
    throw tooLarge(`${exploreLimits.maxSearchLength} characters`);
  return new SearchParser(text.toWellFormed()).group(0, undefined) ?? { kind: 'and', parts: [] };
}

class SearchParser {
  private at = 0;
  private terms = 0;

  constructor(private readonly text: string) {}

  /** Up to the end, or below the top to a closing parenthesis. `OR` binds less tightly than a space. */
  group(depth: number, subject: Subject | undefined): Search | undefined {
    const alternatives: Search[][] = [[]];
    while (this.at < this.text.length) {
      if (this.take('close')) {
        if (depth > 0) break;
      } else if (this.take('or')) alternatives.push([]);
      else if (!this.take('space') && !this.take('and')) {
        const term = this.term(depth, subject);
        if (term) alternatives.at(-1)?.push(term);
      }
    }
    return joined(
      'or',
      alternatives.flatMap((parts) => joined('and', parts) ?? []),
    );
  }

  private term(depth: number, subject: Subject | undefined): Search | undefined {
    if (depth > exploreLimits.maxSearchNesting) throw tooLarge(`${exploreLimits.maxSearchNesting} levels`);
    if (this.take(subject ? 'notValue' : 'not')) {
      this.take('space');
      return negated(this.term(depth + 1, subject));
    }
    const [, key, sign] = (!subject && this.take('key')) || [];
    if (key === undefined || sign === undefined) return this.operand(depth, subject);
    const operator = sign.trim().replace(/^[:=!](?=.)/, '') as Operator;
    const comparison = this.operand(depth, { key: key.startsWith('"') ? unquoted(key) : key, operator });
    return sign.includes('!') ? negated(comparison) : comparison;
  }

  private operand(depth: number, subject: Subject | undefined): Search | undefined {
    if (this.take('open')) return this.group(depth + 1, subject);
    const phrase = this.take('quoted')?.[0];
    const text = phrase === undefined ? this.take('word')?.[0] : unquoted(phrase);
    if (text === undefined) return undefined;
    if (++this.terms > exploreLimits.maxSearchTerms) throw tooLarge(`${exploreLimits.maxSearchTerms} terms`);
    const value: Text = { kind: 'text', text, isQuoted: phrase !== undefined };
    return subject ? { kind: 'comparison', ...subject, value } : value;
  }

  private take(name: keyof typeof patterns): RegExpExecArray | null {
    const pattern = patterns[name];
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }
}

function joined(kind: 'and' | 'or', parts: readonly Search[]): Search | undefined {
  return parts.length > 1 ? { kind, parts } : parts[0];
}

function negated(part: Search | undefined): Search | undefined {
  return part && { kind: 'not', part };
}

/** JSON's escapes, so that a client can quote with `JSON.stringify`. Any other backslash is itself. */
function unquoted(phrase: string): string {
  const escapesAndEnd = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})|"$/g;
  return phrase
    .slice(1)
    .replace(escapesAndEnd, (found) => (found === '"' ? '' : JSON.parse(`"${found}"`)))
    .toWellFormed();
}

function tooLarge(limit: string): RequestError {
  return new RequestError(400, 'search_too_large', `A search may have at most ${limit}.`);
}
