import type { Dialect } from '../compiled-query.ts';
import { dialects, joined, LATER, lambda, type Sql, sql } from './sql-text.ts';
import { typed, type Value } from './value.ts';

/** An argument that is `inline` is never replaced by a variable: a constant, or a lambda. */
export type Argument = Sql & { readonly inline?: boolean };

/** SQL with `$1`, `$2`, ... for its arguments, `$*` for all of them, and `$$` for a dollar sign. */
export type Template = string;

const LONGEST_REPEATED = 200;

/** Whether writing this twice could compound through nesting, run a subquery again or give two values. */
function isCostly(argument: Argument, dialect: Dialect): boolean {
  if (argument.inline) return false;
  const text = argument[dialect];
  return text.length > LONGEST_REPEATED || text.includes(LATER) || /\b(random|uuid|shuffle)\(/.test(text);
}

/** Writes each argument once. Neither dialect has `let`, so they pass through a lambda as a row. */
export function withVariables(
  args: readonly Argument[],
  body: (variables: readonly Sql[]) => Sql,
  variable = '"v"',
): Sql {
  const bound: Sql[] = [];
  const variables = args.map((arg) => (arg.inline ? arg : sql`${variable}[${bound.push(arg)}]`));
  if (bound.length === 0) return body(variables);
  const rest = sql`[ROW(${joined(bound)})], ${lambda(variable, body(variables))})[1]`;
  return dialects(sql`transform(ARRAY${rest}`, sql`list_transform(${rest}`);
}

type Build<Operands> = (operands: Operands) => Sql;

/** `withVariables` for values, which keep their types. */
export function throughVariables<const Operands extends readonly Value[]>(
  operands: Operands,
  build: Build<Operands>,
  variable?: string,
): Sql {
  const retype = (variables: readonly Sql[]): readonly Value[] =>
    operands.map((operand, index) =>
      operand.inline ? operand : typed(operand.type, variables[index] ?? operand),
    );
  return withVariables(operands, (variables) => build(retype(variables) as Operands), variable);
}

/** Builds SQL that mentions its operands several times, without growing exponentially when it is nested. */
export function sharing<const Operands extends readonly Value[]>(
  operands: Operands,
  build: Build<Operands>,
): Sql {
  const hasCostly = operands.some((operand) => isCostly(operand, 'duckdb') || isCostly(operand, 'athena'));
  return hasCostly ? throughVariables(operands, build) : build(operands);
}

export function substitute(template: Template, args: readonly Sql[]): Sql {
  const pieces = template.split(/\$([\d*$])/).map((piece, index) => {
    if (index % 2 === 0 || piece === '$') return piece;
    const argument = piece === '*' ? joined(args) : args[Number(piece) - 1];
    if (!argument) throw new Error(`No argument ${piece} for ${template}`);
    return argument;
  });
  return joined(pieces, '');
}

function fillOne(template: Template, args: readonly Argument[], dialect: Dialect): Sql {
  const mentions = template.match(/\$[\d*$]/g) ?? [];
  const repeatsCostly = args.some(
    (arg, index) =>
      mentions.filter((it) => it === '$*' || it === `$${index + 1}`).length > 1 && isCostly(arg, dialect),
  );
  // Aggregates and subqueries may not stand inside a lambda.
  const captures = /(lambda |->).*\$\d/s.test(template);
  if (repeatsCostly || captures) return withVariables(args, (variables) => substitute(template, variables));
  const isCall = /^\w+\([^()]*\)$/.test(template) || /^\$\d$/.test(template);
  return substitute(isCall ? template : `(${template})`, args);
}

/** The result can stand as an operand anywhere. */
export function fill(args: readonly Argument[], athena: Template, duckdb: Template = athena): Sql {
  return dialects(fillOne(athena, args, 'athena'), fillOne(duckdb, args, 'duckdb'));
}
