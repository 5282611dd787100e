import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { parseExpression, parseExpressions, parseValue } from './parse-expression.ts';
import { parseSubquery } from './parse-query.ts';
import { parseType } from './parse-type.ts';
import { parseOrderBy, parseWindow } from './parse-window.ts';
import type { Parser } from './parser.ts';
import type { Call, Expression } from './syntax.ts';

/** A name and a parenthesis: a function, or a form that looks like one. */
export function parseCall(parser: Parser): Expression {
  const { at, text } = parser.next();
  const name = text.toLowerCase();
  if (name === 'exists') return { kind: 'exists', at, query: parseSubquery(parser) };
  const value = parser.parenthesized(
    () => parseKeywordForm(parser, name, at) ?? parseArguments(parser, name, at),
  );
  return value.kind === 'call' ? parseModifiers(parser, value) : value;
}

/** Forms whose arguments are parted by keywords. */
function parseKeywordForm(parser: Parser, name: string, at: number): Expression | undefined {
  switch (name) {
    case 'cast':
    case 'try_cast': {
      const operand = parseExpression(parser);
      parser.expect('AS');
      return { kind: 'cast', at, operand, type: parseType(parser), orNull: name === 'try_cast' };
    }
    case 'row':
      return { kind: 'row', at, items: parseExpressions(parser) };
    case 'extract': {
      const field: Expression = { kind: 'literal', at, value: parser.name().text };
      parser.expect('FROM');
      return { kind: 'call', at, name: 'date_part', args: [field, parseExpression(parser)] };
    }
    case 'position': {
      const needle = parser.nested(() => parseValue(parser));
      parser.expect('IN');
      return { kind: 'call', at, name: 'strpos', args: [parseExpression(parser), needle] };
    }
    case 'substring': {
      const args = [parseExpression(parser)];
      while (parser.acceptOneOf(',', 'FROM', 'FOR')) args.push(parseExpression(parser));
      return { kind: 'call', at, name, args };
    }
    case 'trim':
      return parseTrim(parser, at);
    default:
      return undefined;
  }
}

function parseTrim(parser: Parser, at: number): Call {
  const side = parser.acceptOneOf('BOTH', 'LEADING', 'TRAILING') ?? 'BOTH';
  const name = { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' }[side];
  const args = parser.sees('FROM') ? [] : parseExpressions(parser);
  if (parser.accept('FROM')) args.unshift(parseExpression(parser));
  return { kind: 'call', at, name, args };
}

function parseArguments(parser: Parser, name: string, at: number): Call {
  if (parser.sees(')') || (name === 'count' && parser.accept('*')))
    return { kind: 'call', at, name, args: [] };
  if (parser.sees('*')) throw new SqlError(`Only count takes "*", and this is ${quote(name)}.`, at);
  const distinct = parser.accept('DISTINCT');
  if (!distinct && parser.seesName(1)) parser.accept('ALL');
  const args = parser.list(() => parseLambda(parser) ?? parseExpression(parser));
  return { kind: 'call', at, name, args, distinct, orderBy: parseOrderBy(parser) };
}

function parseLambda(parser: Parser): Expression | undefined {
  const { at } = parser;
  let arrow = 1;
  if (parser.sees('(')) {
    while (parser.seesName(arrow) && parser.peek(arrow + 1).key === ',') arrow += 2;
    arrow += 2;
  }
  if (parser.peek(arrow).key !== '->') return undefined;
  const parameters =
    arrow === 1 ? [parser.name()] : parser.parenthesized(() => parser.list(() => parser.name()));
  parser.expect('->');
  return { kind: 'lambda', at, parameters, body: parseExpression(parser) };
}

function parseModifiers(parser: Parser, call: Call): Call {
  const orderBy = parser.accept('WITHIN', 'GROUP')
    ? parser.parenthesized(() => parseOrderBy(parser))
    : call.orderBy;
  const filter = parser.accept('FILTER', '(', 'WHERE') ? parseExpression(parser) : undefined;
  if (filter) parser.expect(')');
  const ignoreNulls = parser.acceptOneOf('IGNORE NULLS', 'RESPECT NULLS') === 'IGNORE NULLS';
  const over = parser.accept('OVER') ? parseWindow(parser) : undefined;
  return { ...call, orderBy, filter, ignoreNulls, over };
}
