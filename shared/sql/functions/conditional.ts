import { compare } from '../values/compare.ts';
import { dialects, joined, sql } from '../values/sql-text.ts';
import { fill, sharing } from '../values/template.ts';
import { describe } from '../values/types.ts';
import { literal, typed } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';

/** DuckDB skips nulls, where Athena gives null. */
function extreme(name: string): Build {
  return (_, { args }) => {
    const duckdb = sharing(args, (values) => {
      const present = joined(
        values.map((value) => sql`${value} IS NOT NULL`),
        ' AND ',
      );
      return sql`(CASE WHEN ${present} THEN ${name}(${joined(values)}) END)`;
    });
    return dialects(fill(args, `${name}($*)`), duckdb);
  };
}

const nullIf: Build = ([value, other]) =>
  typed(
    value.type,
    sharing([value, other], ([a, b]) => sql`(CASE WHEN ${compare('=', a, b)} THEN NULL ELSE ${a} END)`),
  );

export const conditionalFunctions: readonly Overload[] = [
  ['coalesce|ifnull|nvl(T...): T', 'coalesce($*)', 'coalesce($*, NULL)'],
  ['if(boolean, T): T', 'CASE WHEN $1 THEN $2 END'],
  ['if(boolean, T, T): T', 'CASE WHEN $1 THEN $2 ELSE $3 END'],
  ['nullif(any, any): any', nullIf],
  ['greatest(N...): N', extreme('greatest')],
  ['greatest(T...): T', extreme('greatest')],
  ['least(N...): N', extreme('least')],
  ['least(T...): T', extreme('least')],
  ['typeof(any): varchar', ([value]) => literal(describe(value.type))],
];
