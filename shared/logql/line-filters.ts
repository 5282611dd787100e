import { quote } from '../errors.ts';
import { invalidQuery } from '../promql/errors.ts';
import { compileRegexp } from '../promql/matchers.ts';
import { addressTest, possibleAddresses } from './addresses.ts';
import { allOf, anyOf, type Condition, contains, inexact, literalsOf, mayMatch, not } from './conditions.ts';
import { fits, parseLinePattern } from './line-pattern.ts';
import type { Filter } from './stage.ts';

export interface LineTerm {
  readonly text: string;
  readonly isAddress: boolean;
}

interface LineTest {
  matches(line: string): boolean;
  condition(line: string): Condition | undefined;
}

/** `|=`, `|~` and `|>` keep the lines that match any of the terms; `!=`, `!~` and `!>` those that match none. */
export function lineFilter(operator: string, terms: readonly LineTerm[]): Filter {
  const isNegated = operator.startsWith('!');
  const tests = terms.map((term) => testOf(operator.slice(1), term));
  return {
    reads: { line: true },
    keeps: ({ line }) => tests.some(({ matches }) => matches(line)) !== isNegated,
    condition: (table) =>
      table.ofLine((line) => {
        const found = anyOf(tests.map(({ condition }) => condition(line)));
        return isNegated ? not(found) : found;
      }),
  };
}

function testOf(kind: string, { text, isAddress }: LineTerm): LineTest {
  if (isAddress) {
    if (kind !== '=') throw invalidQuery('A line filter takes ip() only after |= or !=.');
    const isListed = addressTest(text);
    return { matches: (line) => possibleAddresses(line).some(isListed), condition: () => undefined };
  }
  if (kind === '=')
    return { matches: (line) => line.includes(text), condition: (line) => contains(line, text) };
  if (kind === '~') {
    const regexp = compileRegexp(text);
    const literals = literalsOf(text);
    return {
      matches: (line) => regexp.test(line),
      condition: (line) =>
        literals ? anyOf(literals.map((each) => contains(line, each))) : mayMatch(line, text),
    };
  }
  const pattern = parseLinePattern(text);
  if (pattern.captures.some((name) => name !== '_'))
    throw invalidQuery(`The pattern ${quote(text)} of a line filter may have no capture but <_>.`);
  return {
    matches: (line) => fits(pattern, line),
    condition: (line) => inexact(allOf(pattern.literals.map((literal) => contains(line, literal)))),
  };
}
