import type { Comparison } from '../parse/syntax.ts';
import { numberIn } from './mixed.ts';
import { isWhole } from './types.ts';
import type { Condition, Value } from './value.ts';

/**
 * What comparing a field with constants proves about its custom partition, which holds the field's text.
 * A filter's strings are compared with that text, and its numbers with the number that the text spells.
 * The operands are those of `compare.ts` once its literals are adapted, and the rules here follow its own.
 */
export function partitionConditions(
  subject: Value,
  comparison: Comparison,
  others: readonly Value[],
): Condition[] {
  const { stored } = subject;
  const constants = others.filter(({ constant }) => constant !== null);
  if (stored?.partition === undefined || comparison === '<>' || constants.length === 0) return [];
  const byNumber = constants.some(isNumber);
  const values = constants.map((it) =>
    comparison === '=' ? equalTo(subject, it, byNumber) : boundOf(subject, it),
  );
  if (!values.every((value) => value !== undefined)) return [];
  // Doubles round large integers, which keeps their order but may make two of them equal.
  const isRounded = values.some((value) => typeof value === 'number' && Math.abs(value) >= 2 ** 53);
  const inclusive = comparison === '<' ? '<=' : comparison === '>' ? '>=' : comparison;
  const operator = isRounded ? inclusive : comparison;
  return [
    { stored, filter: { column: stored.partition, operator: operator === '=' ? 'in' : operator, values } },
  ];
}

function isNumber({ type }: Value): boolean {
  return isWhole(type) || type.kind === 'double';
}

/** @param byNumber Whether a number is among the constants, which makes `'503'` equal `'503.0'`. */
function equalTo(subject: Value, other: Value, byNumber: boolean): string | number | undefined {
  const { type, constant } = other;
  if (typeof constant === 'boolean') return String(constant);
  if (typeof constant === 'string' && type.kind === 'varchar') {
    const number = byNumber ? numberIn(constant) : undefined;
    return number === undefined ? constant.toWellFormed() : finite(number);
  }
  // An integer has one spelling, and engines prune best by a plain list of texts.
  if (
    typeof constant === 'bigint' &&
    isWhole(type) &&
    isWhole(subject.type) &&
    Number.isSafeInteger(Number(constant))
  )
    return String(constant);
  return isNumber(other) ? finite(constant) : undefined;
}

function boundOf(subject: Value, other: Value): string | number | undefined {
  const { type, constant } = other;
  if (typeof constant !== 'string' || type.kind !== 'varchar')
    return isNumber(other) ? finite(constant) : undefined;
  // A key of several types compares with `'503'` by number in some rows and by text in others.
  return subject.type.kind === 'varchar' || numberIn(constant) === undefined
    ? constant.toWellFormed()
    : undefined;
}

function finite(constant: Value['constant']): number | undefined {
  return Number.isFinite(Number(constant)) ? Number(constant) : undefined;
}
