import { quote } from '../../errors.ts';
import { refusal, SqlError } from '../sql-error.ts';
import { parseExpression, parseExpressions } from './parse-expression.ts';
import { parseSubquery, seesSubquery } from './parse-query.ts';
import type { Parser } from './parser.ts';
import { type JoinType, type Relation, sameName } from './syntax.ts';

export function parseFrom(parser: Parser): Relation {
  return parser.nested(() => {
    let left = parseJoins(parser);
    while (parser.accept(',')) {
      parser.deepen();
      left = { kind: 'join', at: parser.at, type: 'CROSS', left, right: parseJoins(parser) };
    }
    return left;
  });
}

function parseJoins(parser: Parser): Relation {
  let left = parseAliased(parser);
  for (;;) {
    const { at } = parser;
    const type = parseJoinType(parser);
    if (!type) return left;
    parser.deepen();
    const join = { kind: 'join', at, type, left, right: parseAliased(parser) } as const;
    if (type === 'CROSS') left = join;
    else if (parser.accept('ON')) left = { ...join, on: parseExpression(parser) };
    else if (parser.accept('USING'))
      left = { ...join, using: parser.parenthesized(() => parser.list(() => parser.name())) };
    else throw parser.unexpected('ON or USING');
  }
}

function parseJoinType(parser: Parser): JoinType | undefined {
  if (parser.sees('NATURAL'))
    throw new SqlError('Athena has no NATURAL JOIN. Use JOIN ... USING.', parser.at);
  if (parser.accept('JOIN')) return 'INNER';
  const type = parser.acceptOneOf('INNER', 'LEFT', 'RIGHT', 'FULL', 'CROSS');
  if (!type) return undefined;
  if (type !== 'INNER' && type !== 'CROSS') parser.accept('OUTER');
  parser.expect('JOIN');
  return type;
}

function parseAliased(parser: Parser): Relation {
  const { at } = parser;
  let relation = parseRelationPrimary(parser);
  const name = parser.alias();
  if (name) {
    const columns = parser.sees('(')
      ? parser.parenthesized(() => parser.list(() => parser.name()))
      : undefined;
    relation = { kind: 'aliased', at, relation, alias: { name, columns } };
  }
  if (parser.sees('FOR') || parser.sees('MATCH_RECOGNIZE')) {
    const what = parser.sees('FOR') ? 'Time travel (FOR ... AS OF)' : 'MATCH_RECOGNIZE';
    throw new SqlError(`${what} is not supported.`, parser.at);
  }
  if (!parser.accept('TABLESAMPLE')) return relation;
  if (!parser.acceptOneOf('BERNOULLI', 'SYSTEM')) throw parser.unexpected('BERNOULLI or SYSTEM');
  return { kind: 'sampled', at, relation, percentage: parser.parenthesized(() => parseExpression(parser)) };
}

function parseRelationPrimary(parser: Parser): Relation {
  const { at } = parser;
  if (seesSubquery(parser)) return { kind: 'derived', at, query: parseSubquery(parser), lateral: false };
  if (parser.sees('(')) return parser.parenthesized(() => parseFrom(parser));
  if (parser.peek(1).key === '(') {
    if (parser.accept('LATERAL')) return { kind: 'derived', at, query: parseSubquery(parser), lateral: true };
    if (parser.accept('UNNEST')) {
      const values = parser.parenthesized(() => parseExpressions(parser));
      return { kind: 'unnest', at, values, ordinality: parser.accept('WITH', 'ORDINALITY') };
    }
  }
  return parseTableName(parser);
}

/** The only place where a query names a table. */
export function parseTableName(parser: Parser): Relation {
  const { at, kind, text } = parser.peek();
  if (kind === 'string') throw refusal(`Reading the file ${quote(text)}`, at);
  const name = parser.name();
  if (parser.sees('(')) {
    throw refusal(sameName(text, 'table') ? 'TABLE(...)' : `The table function ${quote(text)}`, at);
  }
  if (parser.sees('.')) {
    let path = text;
    while (parser.accept('.')) path += `.${parser.next().text}`;
    throw refusal(`The qualified table name ${quote(path)}`, at);
  }
  if (parser.sees('-')) throw new SqlError('A stream with "-" in its name needs double quotes.', at);

  const entry = parser.namedQueries.findLast(({ definition }) => sameName(definition.name.text, text));
  if (entry) {
    entry.definition.isRecursive ||= entry.isOpen;
    return { kind: 'named', at, name, definition: entry.definition };
  }
  if (text.includes('$')) throw refusal(`The hidden table ${quote(text)}`, at);
  parser.streams.push(name);
  return { kind: 'stream', at, name };
}
