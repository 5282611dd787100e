import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { parseCall } from './parse-call.ts';
import { parseExpression, parseExpressions } from './parse-expression.ts';
import { parseSubquery, seesSubquery } from './parse-query.ts';
import type { Parser } from './parser.ts';
import type { CaseBranch, Expression, TypeName } from './syntax.ts';

const constants = new Map([
  ['NULL', null],
  ['TRUE', true],
  ['FALSE', false],
]);
const literalTypes =
  /^(DATE|TIME|TIMESTAMP|TIMESTAMPTZ|JSON|DECIMAL|DOUBLE|REAL|BIGINT|INTEGER|BOOLEAN|VARCHAR)$/;
const intervalUnits = /^(YEAR|QUARTER|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MILLISECOND)S?$/;

export function parsePrimary(parser: Parser): Expression {
  const token = parser.peek();
  const { at, key, kind, text } = token;
  const parameter = parser.parameters.get(token);
  const value = kind === 'string' ? text : kind === 'number' ? parseNumber(text, at) : constants.get(key);
  if (parameter || value !== undefined) {
    parser.next();
    return parameter ?? { kind: 'literal', at, value: value ?? null };
  }
  if (key === '(') return parseParenthesized(parser);
  if (parser.accept('CASE')) return parseCase(parser, at);
  if (parser.accept('ARRAY', '[') || parser.accept('[')) {
    const items = parser.sees(']') ? [] : parseExpressions(parser);
    parser.expect(']');
    return { kind: 'array', at, items };
  }
  const prefixed = parsePrefixedLiteral(parser);
  if (prefixed) return prefixed;
  const isCallable = parser.seesName() || key === 'LEFT' || key === 'RIGHT';
  if (isCallable && parser.peek(1).key === '(') return parseCall(parser);
  if (/^(CURRENT_DATE|CURRENT_TIMESTAMP|LOCALTIMESTAMP)$/.test(key)) {
    return { kind: 'call', at, name: parser.next().text.toLowerCase(), args: [] };
  }
  if (!parser.seesName()) throw parser.unexpected('a value');
  const path = [parser.name()];
  while (parser.accept('.')) {
    parser.deepen();
    path.push(parser.anyName());
  }
  parser.depth -= path.length - 1;
  return { kind: 'column', at, path };
}

function parseNumber(text: string, at: number): bigint | number {
  const digits = text.replaceAll('_', '');
  if (/^(\d{1,38}|0x[0-9a-f]{1,16})$/i.test(digits)) return BigInt(digits);
  if (Number.isFinite(Number(digits))) return Number(digits);
  throw new SqlError(`The number ${quote(text)} is too large.`, at);
}

function parseParenthesized(parser: Parser): Expression {
  const { at } = parser;
  if (seesSubquery(parser)) return { kind: 'subquery', at, query: parseSubquery(parser) };
  const items = parser.parenthesized(() => parseExpressions(parser));
  return items.length === 1 && items[0] ? items[0] : { kind: 'row', at, items };
}

function parseCase(parser: Parser, at: number): Expression {
  const operand = parser.sees('WHEN') ? undefined : parseExpression(parser);
  const branches: CaseBranch[] = [];
  do {
    parser.expect('WHEN');
    const when = parseExpression(parser);
    parser.expect('THEN');
    branches.push({ when, result: parseExpression(parser) });
  } while (parser.sees('WHEN'));
  const otherwise = parser.accept('ELSE') ? parseExpression(parser) : undefined;
  parser.expect('END');
  return { kind: 'case', at, operand, branches, otherwise };
}

/** `DATE '2026-01-01'`, `INTERVAL '1' HOUR`, `X'ff'` and `U&'\00e9'`. */
function parsePrefixedLiteral(parser: Parser): Expression | undefined {
  const { at, key } = parser.peek();
  const { kind } = parser.peek(1);
  if (key === 'INTERVAL') return parseInterval(parser);
  if (parser.peek(2).kind === 'string' && parser.accept('U', '&')) {
    return { kind: 'literal', at, value: unescapeUnicode(parser.next().text) };
  }
  if (kind === 'string' && parser.accept('X')) {
    const hex = parser.next().text.replace(/\s/g, '');
    if (hex.length % 2 === 0 && !/[^0-9a-f]/i.test(hex)) return { kind: 'bytes', at, hex };
    throw new SqlError('A binary literal holds pairs of hexadecimal digits.', at);
  }
  if (!literalTypes.test(key) || (kind !== 'string' && kind !== 'parameter')) return undefined;
  const name = parser.next().text.toLowerCase();
  const operand = parsePrimary(parser);
  if (name === 'json') return { kind: 'call', at, name: 'json_parse', args: [operand] };
  const text = operand.kind === 'literal' ? String(operand.value) : '';
  const scale = text.split('.')[1]?.length ?? 0;
  const sizes = name === 'decimal' ? [Math.max(1, text.replace(/\D/g, '').length), scale] : [];
  // The zone in a literal's text stays with it, where a cast to plain `timestamp` would drop it.
  const type: TypeName = { at, name: name === 'timestamp' ? 'timestamptz' : name, sizes, members: [] };
  return { kind: 'cast', at, operand, type, orNull: false };
}

function parseInterval(parser: Parser): Expression | undefined {
  const isSigned = /^[+-]$/.test(parser.peek(1).key);
  const { kind } = parser.peek(isSigned ? 2 : 1);
  const hasUnit = intervalUnits.test(parser.peek(isSigned ? 3 : 2).key);
  if (kind !== 'string' && kind !== 'parameter' && !(kind === 'number' && hasUnit)) return undefined;
  const { at } = parser.next();
  const isNegative = parser.acceptOneOf('+', '-') === '-';
  const amount = parsePrimary(parser);
  const unit = hasUnit ? parser.next().text.toLowerCase() : undefined;
  if (hasUnit && intervalUnits.test(parser.peek(1).key) && parser.accept('TO')) parser.next();
  const operand: Expression = { kind: 'interval', at, amount, unit };
  return isNegative ? { kind: 'negate', at, operand } : operand;
}

function unescapeUnicode(text: string): string {
  return text.replace(
    /\\(?:([0-9a-f]{4})|\+(0[0-9a-f]{5}|10[0-9a-f]{4})|\\)/gi,
    (_, short?: string, long?: string) => {
      const hex = short ?? long;
      return hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : '\\';
    },
  );
}
