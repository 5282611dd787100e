import { queryLimits } from '../../limits.ts';
import { SqlError } from '../sql-error.ts';

/** One piece of checked SQL in both dialects. A caller's text gets in only by `quoted` and `stringLiteral`. */
export interface Sql {
  readonly athena: string;
  readonly duckdb: string;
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

export function dialects(athena: Part, duckdb: Part): Sql {
  const text = {
    athena: typeof athena === 'object' ? athena.athena : String(athena),
    duckdb: typeof duckdb === 'object' ? duckdb.duckdb : String(duckdb),
  };
  if (Math.max(text.athena.length, text.duckdb.length) > maxPrintedLength.duckdb) throw tooLong();
  return text;
}

function append(left: Sql, right: Part): Sql {
  const { athena, duckdb } = dialects(right, right);
  return dialects(left.athena + athena, left.duckdb + duckdb);
}

export const nothing: Sql = { athena: '', duckdb: '' };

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

export function lambda(parameters: string, body: Part): Sql {
  return dialects(sql`(${parameters}) -> ${body}`, sql`lambda ${parameters}: ${body}`);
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
