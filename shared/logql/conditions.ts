import type { Parameter } from '../explore/search-condition.ts';
import { regexpTests } from '../indexes/pattern-texts.ts';
import { logqlLimits } from '../limits.ts';
import type { RowTest } from '../sql/compiled-query.ts';

/** SQL that is true of every line that a filter keeps, and when it is exact, of no other. */
export interface Condition {
  sql(parameter: Parameter): string;
  readonly isExact: boolean;
}

/** An undefined condition stands for one that rules nothing out. */
export function allOf(conditions: readonly (Condition | undefined)[]): Condition | undefined {
  const known = conditions.filter((each) => each !== undefined).slice(0, logqlLimits.maxSqlAlternatives);
  return joined(known, 'AND', known.length === conditions.length);
}

export function anyOf(conditions: readonly (Condition | undefined)[]): Condition | undefined {
  const known = conditions.filter((each) => each !== undefined).slice(0, logqlLimits.maxSqlAlternatives);
  return known.length === conditions.length ? joined(known, 'OR', true) : undefined;
}

function joined(conditions: readonly Condition[], operator: string, isWhole: boolean): Condition | undefined {
  if (conditions.length === 0) return undefined;
  return {
    sql: (parameter) => `(${conditions.map(({ sql }) => sql(parameter)).join(` ${operator} `)})`,
    isExact: isWhole && conditions.every(({ isExact }) => isExact),
  };
}

export function not(condition: Condition | undefined): Condition | undefined {
  if (!condition?.isExact) return undefined;
  return { sql: (parameter) => `NOT coalesce(${condition.sql(parameter)}, false)`, isExact: true };
}

export function inexact(condition: Condition | undefined): Condition | undefined {
  return condition && { ...condition, isExact: false };
}

/** Lets through the rows of which the condition cannot judge. */
export function unless(isBlind: string, condition: Condition | undefined): Condition | undefined {
  return anyOf([condition, { sql: () => isBlind, isExact: false }]);
}

export function contains(text: string, part: string): Condition {
  return {
    sql: (parameter) => (part === '' ? 'true' : `strpos(${text}, ${parameter(part)}) > 0`),
    isExact: true,
  };
}

/** The texts that a regular expression matches, where it only lists them, as in `a|b\.c` or `(a|b)`. */
export function literalsOf(pattern: string): string[] | undefined {
  const list = /^\((.*)\)$/s.exec(pattern)?.[1] ?? pattern;
  const literals = [''];
  for (const [token] of list.matchAll(/\\?./gsu)) {
    if (token === '|') literals.push('');
    else if (/^(\\[ -/:-@[-`{-~]|[^\\.+*?()[\]{}^$])$/su.test(token))
      literals[literals.length - 1] += token.replace(/^\\/, '');
    else return undefined;
  }
  return literals;
}

/**
 * That a text holds the literal parts of a regular expression. The expression itself never goes into SQL, since
 * Athena would read it as Java does, and could take exponential time over it.
 */
export function mayMatch(text: string, pattern: string): Condition | undefined {
  const ignoresCase = /\(\?[a-z]*i/i.test(pattern);
  const conditionOf = (test: RowTest): Condition | undefined => {
    if (test.operator === 'or') return anyOf(test.branches.map((branch) => allOf(branch.map(conditionOf))));
    if (test.operator !== 'contains') return undefined;
    if (!ignoresCase) return contains(text, test.text);
    // Engines fold the case of other letters differently.
    const runs = test.text.match(/[ -~]+/g) ?? [];
    return allOf(
      runs.map((run) => ({
        sql: (parameter) => `regexp_like(${text}, ${parameter(`(?i)${run.replace(/[^\w ]/g, '\\$&')}`)})`,
        isExact: false,
      })),
    );
  };
  return inexact(allOf(regexpTests(text, pattern).map(conditionOf)));
}
