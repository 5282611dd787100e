import { RE2JS } from 're2js';
import { messageOf, quote } from '../errors.ts';
import { promqlLimits } from '../limits.ts';
import { invalidQuery } from './errors.ts';
import type { Labels } from './labels.ts';
import type { Matcher } from './syntax.ts';

/** RE2's syntax, which matches in time linear in the text. */
export function compileRegexp(pattern: string, flags = 0): RE2JS {
  let regexp: RE2JS;
  try {
    regexp = RE2JS.compile(pattern, flags);
  } catch (error) {
    throw invalidQuery(
      `The regular expression ${quote(pattern)} is not valid RE2: ${messageOf(error).replace('`(?s)', '`').slice(0, 200)}.`,
    );
  }
  if (regexp.programSize() > promqlLimits.maxRegexpSize)
    throw invalidQuery(`The regular expression ${quote(pattern)} is too large.`);
  return regexp;
}

/** For a label's value, in which `.` matches a line break too. */
export function compileLabelRegexp(pattern: string): RE2JS {
  return compileRegexp(pattern, RE2JS.DOTALL);
}

/** Pass the empty string for a label that is missing. */
export function compileMatcher({ operator, value }: Matcher): (value: string) => boolean {
  if (operator === '=') return (text) => text === value;
  if (operator === '!=') return (text) => text !== value;
  const regexp = compileLabelRegexp(value);
  return (text) => regexp.testExact(text) === (operator === '=~');
}

export function compileMatchers(matchers: readonly Matcher[]): (labels: Labels) => boolean {
  const tests = matchers.map((matcher) => ({ name: matcher.name, test: compileMatcher(matcher) }));
  return (labels) => tests.every(({ name, test }) => test(labels.get(name) ?? ''));
}
