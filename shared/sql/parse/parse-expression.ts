import { parsePrimary } from './parse-primary.ts';
import { parseSubquery, seesSubquery } from './parse-query.ts';
import { parseType } from './parse-type.ts';
import type { Parser } from './parser.ts';
import type { Arithmetic, Comparison, Expression } from './syntax.ts';

const comparisons = new Map<string, Comparison>([
  ['=', '='],
  ['==', '='],
  ['<>', '<>'],
  ['!=', '<>'],
  ['<', '<'],
  ['<=', '<='],
  ['>', '>'],
  ['>=', '>='],
]);

export function parseExpressions(parser: Parser): Expression[] {
  return parser.list(() => parseExpression(parser));
}

export function parseExpression(parser: Parser): Expression {
  return parser.nested(() =>
    parseLogical(parser, 'or', () => parseLogical(parser, 'and', () => parseNot(parser))),
  );
}

function parseLogical(parser: Parser, kind: 'and' | 'or', operand: () => Expression): Expression {
  const first = operand();
  const items = [first];
  while (parser.accept(kind.toUpperCase())) items.push(operand());
  return items.length === 1 ? first : { kind, at: first.at, items };
}

function parseNot(parser: Parser): Expression {
  const { at } = parser;
  if (parser.accept('NOT')) return { kind: 'not', at, operand: parser.nested(() => parseNot(parser)) };
  const left = parseValue(parser);
  const predicate = parseComparison(parser, left) ?? parseMembership(parser, left) ?? left;
  return parser.sees('IS') ? parseIs(parser, predicate) : predicate;
}

function parseComparison(parser: Parser, left: Expression): Expression | undefined {
  const operator = comparisons.get(parser.peek().key);
  if (!operator) return undefined;
  const { at } = parser.next();
  const quantifier = parser.peek(1).key === '(' ? parser.acceptOneOf('ALL', 'ANY', 'SOME') : undefined;
  if (!quantifier) return { kind: 'comparison', at, operator, left, right: parseValue(parser) };
  const all = quantifier === 'ALL';
  return { kind: 'quantified', at, operator, all, operand: left, query: parseSubquery(parser) };
}

function parseIs(parser: Parser, operand: Expression): Expression {
  const { at } = parser.next();
  const isNegated = parser.accept('NOT');
  if (parser.acceptOneOf('NULL', 'UNKNOWN')) return negatedIf(isNegated, { kind: 'isNull', at, operand });
  if (parser.accept('DISTINCT', 'FROM')) {
    return negatedIf(isNegated, { kind: 'distinct', at, left: operand, right: parseValue(parser) });
  }
  const truth = parser.acceptOneOf('TRUE', 'FALSE');
  if (!truth) throw parser.unexpected('NULL, TRUE, FALSE or DISTINCT FROM');
  const right: Expression = { kind: 'literal', at, value: truth === 'TRUE' };
  return negatedIf(!isNegated, { kind: 'distinct', at, left: operand, right });
}

function parseMembership(parser: Parser, operand: Expression): Expression | undefined {
  const { at } = parser;
  const isNegated = parser.accept('NOT');
  const word = parser.acceptOneOf('BETWEEN', 'IN', 'LIKE', 'ILIKE');
  if (!word) {
    if (isNegated) throw parser.unexpected('BETWEEN, IN or LIKE');
    return undefined;
  }
  if (word === 'IN') return negatedIf(isNegated, parseIn(parser, operand, at));
  const first = parseValue(parser);
  if (word === 'BETWEEN') {
    parser.expect('AND');
    return negatedIf(isNegated, { kind: 'between', at, operand, low: first, high: parseValue(parser) });
  }
  const like = { kind: 'like', at, operand, pattern: first, ignoreCase: word === 'ILIKE' } as const;
  return negatedIf(isNegated, parser.accept('ESCAPE') ? { ...like, escape: parseValue(parser) } : like);
}

function parseIn(parser: Parser, operand: Expression, at: number): Expression {
  if (seesSubquery(parser)) {
    return { kind: 'quantified', at, operator: '=', all: false, operand, query: parseSubquery(parser) };
  }
  const item = (): readonly Expression[] => {
    const isParameter = parser.peek().kind === 'parameter';
    const value = parseExpression(parser);
    return isParameter && value.kind === 'array' ? value.items : [value];
  };
  return { kind: 'in', at, operand, items: parser.parenthesized(() => parser.list(item)).flat() };
}

function negatedIf(isNegated: boolean, operand: Expression): Expression {
  return isNegated ? { kind: 'not', at: operand.at, operand } : operand;
}

/** An expression without comparisons or logic. */
export function parseValue(parser: Parser): Expression {
  const { depth } = parser;
  const sum = (): Expression => {
    parser.depth = depth;
    return parseArithmetic(parser, ['+', '-'], () =>
      parseArithmetic(parser, ['*', '/', '%'], () => parseUnary(parser)),
    );
  };
  const first = sum();
  const { at } = parser;
  const args = [first];
  while (parser.accept('||')) args.push(sum());
  parser.depth = depth;
  return args.length === 1 ? first : { kind: 'call', at, name: 'concat', args };
}

function parseArithmetic(parser: Parser, operators: Arithmetic[], operand: () => Expression): Expression {
  let left = operand();
  for (;;) {
    const operator = operators.find((symbol) => symbol === parser.peek().key);
    if (!operator) return left;
    parser.deepen();
    left = { kind: 'arithmetic', at: parser.next().at, operator, left, right: operand() };
  }
}

function parseUnary(parser: Parser): Expression {
  const { at } = parser;
  if (parser.accept('+')) return parser.nested(() => parseUnary(parser));
  if (!parser.accept('-')) return parsePostfix(parser);
  const operand = parser.nested(() => parseUnary(parser));
  if (operand.kind === 'literal' && typeof operand.value === 'bigint')
    return { ...operand, at, value: -operand.value };
  return { kind: 'negate', at, operand };
}

function parsePostfix(parser: Parser): Expression {
  let value = parsePrimary(parser);
  for (;;) {
    const { at } = parser;
    if (parser.accept('[')) {
      value = { kind: 'subscript', at, base: value, index: parseExpression(parser) };
      parser.expect(']');
    } else if (parser.accept('.')) {
      value = { kind: 'field', at, row: value, name: parser.anyName() };
    } else if (parser.accept('::')) {
      value = { kind: 'cast', at, operand: value, type: parseType(parser), orNull: false };
    } else if (parser.accept('AT', 'TIME', 'ZONE')) {
      value = { kind: 'call', at, name: 'at_timezone', args: [value, parsePrimary(parser)] };
    } else {
      return value;
    }
    parser.deepen();
  }
}
