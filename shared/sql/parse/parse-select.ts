import { refusal, SqlError } from '../sql-error.ts';
import { parseExpression } from './parse-expression.ts';
import { parseFrom } from './parse-relation.ts';
import { parseWindow } from './parse-window.ts';
import type { Parser } from './parser.ts';
import type { Expression, GroupingElement, Select, SelectItem, Window } from './syntax.ts';

/** What follows the word SELECT, up to any ORDER BY. */
export function parseSelect(parser: Parser, at: number): Select {
  if (parser.sees('DISTINCT', 'ON')) {
    throw new SqlError('Athena has no DISTINCT ON. Use max_by() or row_number().', parser.at);
  }
  const distinct = parser.acceptOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  const items = parser.list(() => parseSelectItem(parser));
  if (parser.sees('INTO')) throw refusal('SELECT INTO', parser.at);
  const from = parser.accept('FROM') ? parseFrom(parser) : undefined;
  const where = parser.accept('WHERE') ? parseExpression(parser) : undefined;
  const groupBy = parser.accept('GROUP') ? parseGroupBy(parser) : undefined;
  const having = parser.accept('HAVING') ? parseExpression(parser) : undefined;
  const windows = new Map(parser.accept('WINDOW') ? parser.list(() => parseNamedWindow(parser)) : []);
  return { kind: 'select', at, distinct, items, from, where, groupBy, having, windows };
}

function parseSelectItem(parser: Parser): SelectItem {
  const { at } = parser;
  if (parser.accept('*')) return { kind: 'star', at };
  if (parser.peek(1).key === '.' && parser.peek(2).key === '*') {
    const relation = parser.name();
    parser.expect('.', '*');
    return { kind: 'star', at, relation };
  }
  return { kind: 'value', value: parseExpression(parser), alias: parser.alias() };
}

function parseGroupBy(parser: Parser): Select['groupBy'] {
  parser.expect('BY');
  const isLast = /^(|\)|;|HAVING|WINDOW|ORDER|LIMIT|OFFSET|FETCH|UNION|INTERSECT|EXCEPT)$/;
  const following = parser.peek(1);
  const standsAlone = following.key === '' ? following.kind === 'end' : isLast.test(following.key);
  if (parser.accept('ALL') && standsAlone) return 'all';
  return parser.list((): GroupingElement => {
    const isCall = parser.peek(1).key === '(' || parser.sees('GROUPING');
    const kind = isCall ? parser.acceptOneOf('ROLLUP', 'CUBE', 'GROUPING SETS') : undefined;
    if (!kind) return { kind: 'plain', sets: [parseGroupingSet(parser)] };
    return { kind, sets: parser.parenthesized(() => parser.list(() => parseGroupingSet(parser))) };
  });
}

function parseGroupingSet(parser: Parser): readonly Expression[] {
  if (parser.accept('(', ')')) return [];
  const value = parseExpression(parser);
  return value.kind === 'row' ? value.items : [value];
}

function parseNamedWindow(parser: Parser): [string, Window] {
  const name = parser.name();
  parser.expect('AS');
  return [name.text.toLowerCase(), parseWindow(parser)];
}
