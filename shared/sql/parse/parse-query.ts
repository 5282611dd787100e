import { quote } from '../../errors.ts';
import { queryLimits } from '../../limits.ts';
import { refusal, SqlError } from '../sql-error.ts';
import { parseExpression } from './parse-expression.ts';
import { parseTableName } from './parse-relation.ts';
import { parseSelect } from './parse-select.ts';
import { parseOrderBy } from './parse-window.ts';
import { type Parser, tooDeep } from './parser.ts';
import { type NamedQuery, type Query, type QueryBody, type SetOperation, sameName } from './syntax.ts';

/** Only for a better message: whatever is not a query fails to parse anyway. Longer phrases come first. */
const otherStatements =
  `EXPLAIN ANALYZE, EXECUTE IMMEDIATE, USING EXTERNAL FUNCTION, INSERT, UPDATE, DELETE, MERGE,
  OPTIMIZE, VACUUM, UNLOAD, CREATE, DROP, ALTER, TRUNCATE, MSCK, COMMENT, GRANT, REVOKE, DENY, ANALYZE, REFRESH,
  PREPARE, EXECUTE, DEALLOCATE, EXPLAIN, SHOW, DESCRIBE, DESC, USE, SET, RESET, CALL, START, BEGIN, COMMIT,
  ROLLBACK, COPY, ATTACH, DETACH, INSTALL, LOAD, PRAGMA, EXPORT, IMPORT, CHECKPOINT, SUMMARIZE`.split(/,\s+/);

function seesQuery(parser: Parser, ahead = 0): boolean {
  const { key } = parser.peek(ahead);
  if (key === 'SELECT' || key === 'WITH') return true;
  if (key === 'TABLE') return parser.seesName(ahead + 1);
  // `values` may be a column, which an operator or a closing mark would follow.
  const following = parser.peek(ahead + 1);
  return key === 'VALUES' && (following.kind !== 'symbol' || following.key === '(' || following.key === '-');
}

/** Whether the parenthesis that comes next holds a query, as in `((SELECT 1) UNION (SELECT 2))`. */
export function seesSubquery(parser: Parser): boolean {
  let opened = 0;
  while (parser.peek(opened).key === '(') if (++opened > queryLimits.maxSqlNesting) throw tooDeep(parser.at);
  if (opened === 0 || !seesQuery(parser, opened)) return false;
  for (let ahead = opened, depth = opened; opened > 1; ahead++) {
    const { key, kind } = parser.peek(ahead);
    if (kind === 'end') break;
    if (key === '(') depth++;
    if (key !== ')' || --depth >= opened) continue;
    opened = depth;
    if (!/^(\)|UNION|INTERSECT|EXCEPT|ORDER|LIMIT|OFFSET|FETCH)$/.test(parser.peek(ahead + 1).key))
      return false;
  }
  return true;
}

export function parseSubquery(parser: Parser): Query {
  return parser.parenthesized(() => parseQuery(parser));
}

export function parseQuery(parser: Parser): Query {
  return parser.nested(() => {
    const { at } = parser;
    const outerNames = parser.namedQueries.length;
    const entries = parser.accept('WITH') ? parseWith(parser) : [];
    const body = parseSetOperations(parser, ['UNION', 'EXCEPT'], () =>
      parseSetOperations(parser, ['INTERSECT'], () => parseQueryPrimary(parser)),
    );
    const orderBy = parseOrderBy(parser);
    const paging = parsePaging(parser);
    parser.namedQueries.length = outerNames;
    if (paging.withTies && orderBy.length === 0) throw new SqlError('WITH TIES needs an ORDER BY.', at);
    // Parentheses must not cost an inner ORDER BY its effect.
    const isPaged = (query: Partial<Query>): boolean => (query.limit ?? query.offset) !== undefined;
    if (body.kind === 'query' && orderBy.length === 0 && !(isPaged(paging) && isPaged(body))) {
      return { ...body, ...paging, with: [...entries, ...body.with] };
    }
    return { kind: 'query', at, with: entries, body, orderBy, ...paging };
  });
}

function parseWith(parser: Parser): Query['with'] {
  const inline = ['FUNCTION', 'SESSION'].find((word) => parser.sees(word) && parser.seesName(1));
  if (inline) throw refusal(`WITH ${inline}`, parser.at);
  const mayRecurse = parser.accept('RECURSIVE');
  const first = parser.namedQueries.length;
  return parser.list(() => {
    const name = parser.name();
    if (parser.namedQueries.slice(first).some((it) => sameName(it.definition.name.text, name.text))) {
      throw new SqlError(`WITH defines ${quote(name.text)} twice.`, name.at);
    }
    const columns = parser.sees('(')
      ? parser.parenthesized(() => parser.list(() => parser.name()))
      : undefined;
    parser.expect('AS');
    parser.acceptOneOf('MATERIALIZED', 'NOT MATERIALIZED');
    const definition: NamedQuery = { name, columns, isRecursive: false };
    const entry = { definition, isOpen: true };
    if (mayRecurse) parser.namedQueries.push(entry);
    const query = parseSubquery(parser);
    if (!mayRecurse) parser.namedQueries.push(entry);
    entry.isOpen = false;
    parser.deepen();
    return { definition, query };
  });
}

/** A run of one operator becomes one node, so a long UNION ALL is not deep. */
function parseSetOperations(
  parser: Parser,
  operators: SetOperation['operator'][],
  operand: () => QueryBody,
): QueryBody {
  let body = operand();
  let run: (SetOperation & { operands: QueryBody[] }) | undefined;
  for (;;) {
    const { at } = parser;
    const operator = parser.acceptOneOf(...operators);
    if (!operator) return body;
    const all = parser.acceptOneOf('ALL', 'DISTINCT') === 'ALL';
    if (run?.operator !== operator || run.all !== all) {
      parser.deepen();
      run = { kind: 'set', at, operator, all, operands: [body] };
      body = run;
    }
    run.operands.push(operand());
  }
}

function parseQueryPrimary(parser: Parser): QueryBody {
  const { at } = parser;
  if (parser.sees('(')) return parseSubquery(parser);
  if (parser.accept('SELECT')) return parseSelect(parser, at);
  if (parser.accept('VALUES')) {
    const rows = parser.list(() => parseExpression(parser));
    return { kind: 'values', at, rows: rows.map((row) => (row.kind === 'row' ? row.items : [row])) };
  }
  if (parser.accept('TABLE')) {
    const from = parseTableName(parser);
    return { kind: 'select', at, distinct: false, items: [{ kind: 'star', at }], from, windows: new Map() };
  }
  const statement = parser.acceptOneOf(...otherStatements);
  throw statement ? refusal(statement, at) : parser.unexpected('SELECT');
}

function parsePaging(parser: Parser): Pick<Query, 'offset' | 'limit' | 'withTies'> {
  const before = parseOffset(parser);
  const limit = parseLimit(parser);
  return { ...limit, ...(before ?? parseOffset(parser)) };
}

function parseOffset(parser: Parser): Pick<Query, 'offset'> | undefined {
  if (!parser.accept('OFFSET')) return undefined;
  const offset = parseCount(parser);
  parser.acceptOneOf('ROW', 'ROWS');
  return { offset };
}

function parseLimit(parser: Parser): Pick<Query, 'limit' | 'withTies'> {
  if (parser.accept('LIMIT')) return parser.accept('ALL') ? {} : { limit: parseCount(parser) };
  if (!parser.acceptOneOf('FETCH FIRST', 'FETCH NEXT')) return {};
  const limit = parser.sees('ROW') || parser.sees('ROWS') ? 1 : parseCount(parser);
  if (!parser.acceptOneOf('ROW', 'ROWS')) throw parser.unexpected('ROWS');
  if (parser.accept('WITH', 'TIES')) return { limit, withTies: true };
  parser.expect('ONLY');
  return { limit };
}

function parseCount(parser: Parser): number {
  const count = parseExpression(parser);
  if (count.kind === 'literal' && /^\d{1,19}$/.test(String(count.value))) return Number(count.value);
  throw new SqlError('A count of rows must be a whole number, zero or more.', count.at);
}
