import { quote } from '../../errors.ts';
import type { CompileRequest, ParameterValue } from '../compiled-query.ts';
import { SqlError } from '../sql-error.ts';
import type { Token } from './lexer.ts';
import type { Expression } from './syntax.ts';

/** The value of each placeholder, as a literal or an array of literals. */
export function bindParameters(
  tokens: readonly Token[],
  params: CompileRequest['params'] = [],
): ReadonlyMap<Token, Expression> {
  const placeholders = tokens.filter((token) => token.kind === 'parameter');
  const stranger = placeholders.find((token) => token.text[0] !== placeholders[0]?.text[0]);
  if (stranger) throw invalid('Use one style of parameter in a query: ?, $1 or :name.', stranger.at);

  const bound = new Map<Token, Expression>();
  const converted = new Map<string | number, Expression>();
  let positions = 0;
  for (const [index, token] of placeholders.entries()) {
    const position = token.text === '?' ? index + 1 : Number(token.text.slice(1));
    const id = token.text[0] === ':' ? token.text.slice(1) : position;
    if (typeof id === 'number') positions = Math.max(positions, id);
    const expression = converted.get(id) ?? toExpression(lookUp(params, id, token.at), token.at);
    converted.set(id, expression);
    bound.set(token, { ...expression, at: token.at });
  }
  if ('length' in params && params.length > positions) {
    throw invalid(`"params" has ${params.length} values, but the query takes ${positions}.`, 0);
  }
  return bound;
}

function lookUp(
  params: NonNullable<CompileRequest['params']>,
  id: string | number,
  at: number,
): ParameterValue {
  if (typeof id === 'string') {
    const value = 'get' in params ? params.get(id) : undefined;
    if (value !== undefined) return value;
    throw invalid(`Parameter ${quote(`:${id}`)} has no value. Give it in "params", as an object.`, at);
  }
  const value = 'length' in params ? params[id - 1] : undefined;
  if (value !== undefined) return value;
  throw invalid(`Parameter ${id} has no value. Give it in "params", as a list.`, at);
}

function toExpression(value: ParameterValue, at: number, isItem = false): Expression {
  if (typeof value === 'object' && value !== null) {
    if (isItem) throw invalid('A list parameter cannot hold another list.', at);
    return { kind: 'array', at, items: value.map((item) => toExpression(item, at, true)) };
  }
  const isWhole = typeof value === 'number' && Number.isInteger(value) && Math.abs(value) < 2 ** 63;
  return { kind: 'literal', at, value: isWhole ? BigInt(value) : value, isParameter: true };
}

function invalid(message: string, at: number): SqlError {
  return new SqlError(message, at, 'invalid_parameter');
}
