import { queryLimits } from '../../limits.ts';
import { SqlError } from '../sql-error.ts';

/** One piece of checked SQL in both dialects. A caller's text gets in only by `quoted` and `stringLiteral`. */
export interface Sql {
  readonly athena: string;
  readonly duckdb: string;
  /** How deeply lambdas nest in it. */
  readonly lambdaDepth: number;
}

/** A string here is our own SQL, the same in both dialects. */
type Part = Sql | string | number | bigint;

/** Stands on both sides of the number of a piece that is printed later. Literals never hold it. */
export const LATER = '\0';

/** DuckDB has no limit of its own, and its spellings are longer than Athena's. */
export const maxPrintedLength = { athena: queryLimits.maxSqlBytes, duckdb: 8 * queryLimits.maxSqlBytes };

export function tooLong(): SqlError {
  return new SqlError(
    'The query is too long once it is written out for the engine.',
    undefined,
    'query_too_large',
  );
}

function toSql(part: Part): Sql {
  return typeof part === 'object' ? part : { athena: String(part), duckdb: String(part), lambdaDepth: 0 };
}

export function dialects(forAthena: Part, forDuckDb: Part): Sql {
  const { duckdb, lambdaDepth } = toSql(forDuckDb);
  return { athena: toSql(forAthena).athena, duckdb, lambdaDepth };
}

function append(left: Sql, part: Part): Sql {
  const right = toSql(part);
  const [athena, duckdb] = [left.athena + right.athena, left.duckdb + right.duckdb];
  if (Math.max(athena.length, duckdb.length) > maxPrintedLength.duckdb) throw tooLong();
  return { athena, duckdb, lambdaDepth: Math.max(left.lambdaDepth, right.lambdaDepth) };
}

export const nothing: Sql = toSql('');

export function sql(strings: TemplateStringsArray, ...parts: Part[]): Sql {
  return strings.reduce((text, string, index) => append(append(text, string), parts[index] ?? ''), nothing);
}

export function joined(parts: readonly Part[], separator = ', '): Sql {
  return parts.reduce<Sql>(
    (text, part, index) => append(append(text, index ? separator : ''), part),
    nothing,
  );
}

/** A keyword and its list with a space before them, or nothing for an empty list. */
export function clause(keyword: string, parts: readonly Part[], separator = ', '): Sql {
  return parts.length === 0 ? nothing : sql` ${keyword} ${joined(parts, separator)}`;
}

export function lambda(parameters: string, body: Sql): Sql {
  const lambdaDepth = body.lambdaDepth + 1;
  if (lambdaDepth > queryLimits.maxSqlLambdaNesting) {
    throw new SqlError('Lambdas, arrays, maps or rows are nested too deeply.', undefined, 'query_too_large');
  }
  return { ...dialects(sql`(${parameters}) -> ${body}`, sql`lambda ${parameters}: ${body}`), lambdaDepth };
}

export function quoted(name: string): string {
  if (/\p{Cc}/u.test(name)) throw new SqlError('A name cannot hold control characters.');
  return `"${name.toWellFormed().replaceAll('"', '""')}"`;
}

/** Neither engine gives a backslash any meaning. Control characters go in hexadecimal, since NUL ends C strings. */
export function stringLiteral(text: string): Sql {
  if (!/[^\P{Cc}\t\n]/u.test(text)) return sql`'${text.toWellFormed().replaceAll("'", "''")}'`;
  const hex = Buffer.from(text).toString('hex');
  return dialects(`from_utf8(from_hex('${hex}'))`, `decode(from_hex('${hex}'))`);
}
