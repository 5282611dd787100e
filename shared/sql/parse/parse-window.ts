import { parseExpression, parseExpressions } from './parse-expression.ts';
import type { Parser } from './parser.ts';
import type { Frame, FrameBound, SortItem, Window } from './syntax.ts';

/** Empty when no ORDER BY comes next. As on Athena, nulls come last in either direction. */
export function parseOrderBy(parser: Parser): SortItem[] {
  if (!parser.accept('ORDER')) return [];
  parser.expect('BY');
  return parser.list(() => ({
    value: parseExpression(parser),
    descending: parser.acceptOneOf('ASC', 'DESC') === 'DESC',
    nullsFirst: parser.acceptOneOf('NULLS FIRST', 'NULLS LAST') === 'NULLS FIRST',
  }));
}

export function parseWindow(parser: Parser): Window {
  if (!parser.sees('(')) return { base: parser.name(), partitionBy: [], orderBy: [] };
  return parser.parenthesized(() => {
    const hasBase = parser.seesName() && !/^(PARTITION|ROWS|RANGE|GROUPS)$/.test(parser.peek().key);
    return {
      base: hasBase ? parser.name() : undefined,
      partitionBy: parser.accept('PARTITION', 'BY') ? parseExpressions(parser) : [],
      orderBy: parseOrderBy(parser),
      frame: parseFrame(parser),
    };
  });
}

function parseFrame(parser: Parser): Frame | undefined {
  const unit = parser.acceptOneOf('ROWS', 'RANGE', 'GROUPS');
  if (!unit) return undefined;
  if (!parser.accept('BETWEEN')) return { unit, start: parseBound(parser), end: { kind: 'CURRENT ROW' } };
  const start = parseBound(parser);
  parser.expect('AND');
  return { unit, start, end: parseBound(parser) };
}

function parseBound(parser: Parser): FrameBound {
  const fixed = parser.acceptOneOf('UNBOUNDED PRECEDING', 'UNBOUNDED FOLLOWING', 'CURRENT ROW');
  if (fixed) return { kind: fixed };
  const offset = parseExpression(parser);
  const kind = parser.acceptOneOf('PRECEDING', 'FOLLOWING');
  if (!kind) throw parser.unexpected('PRECEDING or FOLLOWING');
  return { kind, offset };
}
