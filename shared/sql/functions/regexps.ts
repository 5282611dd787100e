import { SqlError } from '../sql-error.ts';
import { dialects, sql } from '../values/sql-text.ts';
import { fill } from '../values/template.ts';
import { literal, type Value } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';

/** The number of a named group: its place among the pattern's capturing parentheses. */
function groupNumber(pattern: Value, name: string): number {
  const openings = String(pattern.constant).match(/\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?<\w+>|\?)?/gs) ?? [];
  const number = openings.filter((it) => it === '(' || it.startsWith('(?<')).indexOf(`(?<${name}>`) + 1;
  if (number === 0) throw new SqlError(`The pattern has no group named ${name}.`);
  return number;
}

/** Athena writes a group as `$1` and escapes with a backslash. DuckDB writes it as `\1`. */
const replace: Build = ([text, pattern, replacement]) => {
  const { constant } = replacement;
  const translate = (source: string): string =>
    source.replace(/\\(.)|\$(\d)|\$\{(\w+)\}/gs, (_, escaped?: string, digit?: string, name?: string) => {
      if (escaped !== undefined) return escaped === '\\' ? '\\\\' : escaped;
      return `\\${digit ?? groupNumber(pattern, name ?? '')}`;
    });
  const duckdb =
    typeof constant === 'string'
      ? literal(translate(constant))
      : sql`regexp_replace(${replacement}, '[$]([0-9])', '\\\\\\1', 'g')`;
  return fill(
    [text, pattern, dialects(replacement, duckdb)],
    'regexp_replace($*)',
    "regexp_replace($*, 'g')",
  );
};

export const regexpFunctions: readonly Overload[] = [
  ['regexp_like|regexp_matches(varchar, varchar): boolean', 'regexp_matches($*)'],
  // DuckDB's own regexp_extract gives the empty string where nothing matches.
  ['regexp_extract(varchar, varchar, integer?): varchar', 'regexp_extract_all($*)[1]'],
  ['regexp_extract_all(varchar, varchar, integer?): array(varchar)'],
  ['regexp_count(varchar, varchar): bigint', 'len(regexp_extract_all($*))'],
  [
    'regexp_position(varchar, varchar): bigint',
    "CASE WHEN regexp_matches($*) THEN length(regexp_extract($1, '^((?s:.*?))(?:' || $2 || ')', 1)) + 1 WHEN NOT regexp_matches($*) THEN -1 END",
  ],
  ['regexp_replace(varchar, varchar): varchar', "regexp_replace($*, '', 'g')"],
  ['regexp_replace(varchar, varchar, varchar): varchar', replace],
  ['regexp_split(varchar, varchar): array(varchar)', 'regexp_split_to_array($*)'],
];
