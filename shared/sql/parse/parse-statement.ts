import { queryLimits } from '../../limits.ts';
import type { CompileRequest } from '../compiled-query.ts';
import { refusal, SqlError } from '../sql-error.ts';
import { tokenize } from './lexer.ts';
import { bindParameters } from './parameters.ts';
import { parseExpression } from './parse-expression.ts';
import { parseQuery } from './parse-query.ts';
import { Parser } from './parser.ts';
import type { Expression, Name, Query } from './syntax.ts';

export interface Statement {
  readonly query: Query;
  /** Every mention of a stream, wherever it stands. */
  readonly streams: readonly Name[];
}

function openParser(sql: string, params: CompileRequest['params']): Parser {
  if (Buffer.byteLength(sql) > queryLimits.maxSqlBytes) {
    throw new SqlError(`The query is longer than ${queryLimits.maxSqlBytes} bytes.`, 0, 'query_too_large');
  }
  const tokens = tokenize(sql);
  return new Parser(tokens, bindParameters(tokens, params), sql.length);
}

/** Exactly one expression. */
export function parseCondition(sql: string, params: CompileRequest['params']): Expression {
  const parser = openParser(sql, params);
  const condition = parseExpression(parser);
  if (parser.peek().kind === 'end') return condition;
  throw parser.unexpected('the end of the condition');
}

export function parseStatement(sql: string, params: CompileRequest['params']): Statement {
  const parser = openParser(sql, params);
  if (parser.peek().kind === 'end') throw new SqlError('The query is empty.', 0);
  const query = parseQuery(parser);
  const isEnded = parser.sees(';');
  while (parser.sees(';')) parser.next();
  if (parser.peek().kind === 'end') return { query, streams: parser.streams };
  if (isEnded) throw refusal('A second statement', parser.at);
  throw parser.unexpected('the end of the query');
}
