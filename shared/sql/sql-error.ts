import { distance } from 'fastest-levenshtein';
import { quote, RequestError } from '../errors.ts';

type SqlErrorCode =
  | 'invalid_sql'
  | 'refused_sql'
  | 'query_too_large'
  | 'invalid_parameter'
  | 'unknown_stream'
  | 'unknown_column'
  | 'unknown_function';

/** A mistake in a query. Code that knows no position leaves `at` out, and `locating` fills it in. */
export class SqlError extends Error {
  override readonly name = 'SqlError';

  /** @param at Offset into the query's text. */
  constructor(
    message: string,
    public at?: number,
    readonly code: SqlErrorCode = 'invalid_sql',
  ) {
    super(message);
  }
}

/** A `SqlError` as the caller is shown it, with its line and column. Any other error is returned as it is. */
export function asRequestError(error: unknown, sql: string): unknown {
  if (!(error instanceof SqlError)) return error;
  const lines = sql.slice(0, error.at ?? 0).split(/\r\n?|\n/);
  const column = [...(lines.at(-1) ?? '')].length + 1;
  return new RequestError(400, error.code, `Line ${lines.length}, column ${column}: ${error.message}`);
}

export function locating<T>(at: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) error.at ??= at;
    throw error;
  }
}

export function refusal(what: string, at: number): SqlError {
  const remedy = /^(SHOW|DESC)/.test(what)
    ? ' GET /api/v1/logstream lists them, and /api/v1/logstream/NAME/schema their columns.'
    : '';
  return new SqlError(
    `${what} is not allowed. A query is one SELECT over streams.${remedy}`,
    at,
    'refused_sql',
  );
}

const LONGEST_COMPARED = 200;

/** A sentence that offers up to three near names, with a space before it; or nothing. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const wanted = name.toLowerCase().slice(0, LONGEST_COMPARED);
  const tolerance = Math.max(2, Math.floor(wanted.length / 3));
  const near = [...new Set(candidates)]
    .map((candidate) => {
      const folded = candidate.toLowerCase();
      const edits = distance(wanted, folded);
      const isPart = wanted.length > 2 && folded.includes(wanted);
      return { candidate, edits, isNear: edits <= tolerance || isPart };
    })
    .filter(({ isNear }) => isNear)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3);
  return near.length === 0 ? '' : ` Did you mean ${near.map((it) => quote(it.candidate)).join(' or ')}?`;
}
