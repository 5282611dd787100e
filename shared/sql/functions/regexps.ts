import { SqlError } from '../sql-error.ts';
import { dialects, sql } from '../values/sql-text.ts';
import { type Argument, fill } from '../values/template.ts';
import { literal, type Value } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';

/** The openings of groups, and what could be mistaken for one: escapes and character classes. */
const groupSyntax = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?<\w+>|\?)?/gs;

/** The number of a named group: its place among the pattern's capturing parentheses. */
function groupNumber(pattern: Value, name: string): number {
  const openings = String(pattern.constant).match(groupSyntax) ?? [];
  const number = openings.filter((it) => it === '(' || it.startsWith('(?<')).indexOf(`(?<${name}>`) + 1;
  if (number === 0) throw new SqlError(`The pattern has no group named ${name}.`);
  return number;
}

/** DuckDB knows a named group only as `(?P<name>...)`. */
function respelled(pattern: Value): Argument {
  if (typeof pattern.constant !== 'string') return pattern;
  const text = pattern.constant.replace(groupSyntax, (it) =>
    it.startsWith('(?<') ? `(?P${it.slice(2)}` : it,
  );
  return { ...dialects(pattern, literal(text)), inline: true };
}

/** A function whose second argument is a pattern. */
function matching(athena: string, duckdb = `${athena}($*)`): Build {
  return ([text, pattern], { args }) =>
    fill([text, respelled(pattern), ...args.slice(2)], `${athena}($*)`, duckdb);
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
    [text, respelled(pattern), dialects(replacement, duckdb)],
    'regexp_replace($*)',
    "regexp_replace($*, 'g')",
  );
};

const position = `CASE WHEN regexp_matches($*) THEN length(regexp_extract($1, '^((?s:.*?))(?:' || $2 || ')', 1)) + 1 WHEN NOT regexp_matches($*) THEN -1 END`;

export const regexpFunctions: readonly Overload[] = [
  ['regexp_like|regexp_matches(varchar, varchar): boolean', matching('regexp_like', 'regexp_matches($*)')],
  // DuckDB's own regexp_extract gives the empty string where nothing matches.
  [
    'regexp_extract(varchar, varchar, integer?): varchar',
    matching('regexp_extract', 'regexp_extract_all($*)[1]'),
  ],
  ['regexp_extract_all(varchar, varchar, integer?): array(varchar)', matching('regexp_extract_all')],
  ['regexp_count(varchar, varchar): bigint', matching('regexp_count', 'len(regexp_extract_all($*))')],
  ['regexp_position(varchar, varchar): bigint', matching('regexp_position', position)],
  ['regexp_replace(varchar, varchar): varchar', matching('regexp_replace', "regexp_replace($*, '', 'g')")],
  ['regexp_replace(varchar, varchar, varchar): varchar', replace],
  ['regexp_split(varchar, varchar): array(varchar)', matching('regexp_split', 'regexp_split_to_array($*)')],
];
