import { containing, likeTests, regexpTests } from '../../indexes/pattern-texts.ts';
import type { RowTest } from '../compiled-query.ts';
import type { Comparison } from '../parse/syntax.ts';
import { isWhole } from './types.ts';
import type { Condition, Value } from './value.ts';

/** What searching a stored column proves about its text, in any case. An index can then rule files out. */

export function likeConditions(text: Value, pattern: Value, escapeMark: Value | undefined): Condition[] {
  const mark = escapeMark?.constant;
  // Under ILIKE or lower(), the engines may or may not take a letter in the other case for the mark.
  if (escapeMark && (typeof mark !== 'string' || !/^[!-@[-`{-~]$/.test(mark) || /[%_]/.test(mark))) return [];
  return searching(text, pattern, (column, constant) => likeTests(column, constant, mark?.toString()));
}

export function comparisonConditions(left: Value, operator: Comparison, right: Value): Condition[] {
  if (left.whenPositive) {
    const bound = isWhole(right.type) && typeof right.constant === 'bigint' ? right.constant : -1n;
    const isPositive = {
      '=': bound > 0n,
      '<>': bound === 0n,
      '>': bound >= 0n,
      '>=': bound > 0n,
      '<': false,
      '<=': false,
    };
    return isPositive[operator] ? [...left.whenPositive] : [];
  }
  return operator === '=' && left.sameLetters && right.type.kind === 'varchar'
    ? searching(left, right, containing)
    : [];
}

/** The result of a call, with what it tells of its first argument. */
export function withTextFacts(name: string, [text, other, ...rest]: readonly Value[], result: Value): Value {
  if (!text || rest.length > 0) return result;
  const sameLetters = text.sameLetters ?? text;
  if (!other) return /^(lower|lcase|upper|ucase)$/.test(name) ? { ...result, sameLetters } : result;
  switch (name) {
    case 'coalesce':
      return other.constant === '' ? { ...result, sameLetters } : result;
    case 'strpos':
    case 'instr':
      return { ...result, whenPositive: searching(text, other, containing) };
    case 'contains':
    case 'starts_with':
    case 'ends_with':
      return { ...result, conditions: searching(text, other, containing) };
    case 'regexp_like':
    case 'regexp_matches':
      // In another case, `\D` would be `\d`.
      return other.sameLetters ? result : { ...result, conditions: searching(text, other, regexpTests) };
    default:
      return result;
  }
}

function searching(
  text: Value,
  sought: Value,
  testsOf: (column: string, constant: string) => RowTest[],
): Condition[] {
  const { stored, type } = text.sameLetters ?? text;
  const { constant, type: soughtType } = sought.sameLetters ?? sought;
  if (!stored || stored.isKey || type.kind !== 'varchar') return [];
  if (typeof constant !== 'string' || soughtType.kind !== 'varchar') return [];
  return testsOf(stored.name, constant.toWellFormed()).map((filter) => ({ stored, filter }));
}
