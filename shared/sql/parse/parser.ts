import { quote } from '../../errors.ts';
import { queryLimits } from '../../limits.ts';
import { SqlError } from '../sql-error.ts';
import type { Token } from './lexer.ts';
import type { Expression, Name, NamedQuery } from './syntax.ts';

function words(list: string): ReadonlySet<string> {
  return new Set(list.split(/\s+/));
}

/** Words that are names only in quotes or after a dot. Fewer than Athena reserves, since keys can be anything. */
const reserved = words(`AND AS BETWEEN BY CASE CROSS DISTINCT ELSE END EXCEPT FALSE FROM FULL GROUP HAVING IN
  INNER INTERSECT INTO IS JOIN LEFT LIKE NATURAL NOT NULL ON OR ORDER OUTER RIGHT SELECT THEN TRUE UNION USING
  WHEN WHERE WITH`);

/** Words that start a clause, and so are an alias only after AS. */
const clauseWords = words('LIMIT OFFSET FETCH WINDOW TABLESAMPLE FOR QUALIFY MATCH_RECOGNIZE');

/** A cursor over tokens, and what the grammar's functions have met so far. */
export class Parser {
  /** Every mention of a stream, in order. */
  readonly streams: Name[] = [];
  /** The WITH entries in scope, innermost last. `isOpen` while its own body is being read. */
  readonly namedQueries: { readonly definition: NamedQuery; isOpen: boolean }[] = [];
  /** Levels of the tree above the cursor. */
  depth = 0;
  private index = 0;
  private readonly end: Token;

  constructor(
    private readonly tokens: readonly Token[],
    readonly parameters: ReadonlyMap<Token, Expression>,
    length: number,
  ) {
    this.end = { kind: 'end', at: length, text: '', key: '' };
  }

  get at(): number {
    return this.peek().at;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.end;
  }

  next(): Token {
    return this.tokens[this.index++] ?? this.end;
  }

  /** Whether these keywords and symbols come next, in order. */
  sees(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  accept(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  /** Takes the first of these phrases that comes next. */
  acceptOneOf<Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    return phrases.find((phrase) => this.accept(...phrase.split(' ')));
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) throw this.unexpected(/\w/.test(key) ? key : `"${key}"`);
  }

  unexpected(wanted: string): SqlError {
    const { kind, text, key, at } = this.peek();
    const found = kind === 'end' ? 'the end of the query' : quote(text);
    const hint =
      reserved.has(key) && /name|value/.test(wanted) ? ' If it is a name, put it in double quotes.' : '';
    return new SqlError(`Expected ${wanted}, but found ${found}.${hint}`, at);
  }

  seesName(ahead = 0): boolean {
    const { kind, key } = this.peek(ahead);
    return kind === 'quoted' || (kind === 'word' && !reserved.has(key));
  }

  name(): Name {
    if (!this.seesName()) throw this.unexpected('a name');
    return this.anyName();
  }

  /** A name in a place where no keyword can stand. */
  anyName(): Name {
    const { kind, at, text } = this.peek();
    if (kind !== 'word' && kind !== 'quoted') throw this.unexpected('a name');
    this.next();
    return { at, text, quoted: kind === 'quoted' };
  }

  alias(): Name | undefined {
    if (this.accept('AS')) return this.sees('FROM') ? this.name() : this.anyName();
    return this.seesName() && !clauseWords.has(this.peek().key) ? this.name() : undefined;
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  parenthesized<T>(content: () => T): T {
    this.expect('(');
    const result = content();
    this.expect(')');
    return result;
  }

  /** Reads one level further down. Levels that `content` adds with `deepen` end with it. */
  nested<T>(content: () => T): T {
    const { depth } = this;
    this.deepen();
    const result = content();
    this.depth = depth;
    return result;
  }

  /** Counts a level that a loop adds, such as each `+` of a sum. */
  deepen(): void {
    if (++this.depth > queryLimits.maxSqlNesting) throw tooDeep(this.at);
  }
}

export function tooDeep(at: number): SqlError {
  const message = `The query is nested more than ${queryLimits.maxSqlNesting} levels deep.`;
  return new SqlError(message, at, 'query_too_large');
}
