import type { BinaryOperator } from './syntax.ts';

const LEVELS: readonly (readonly BinaryOperator[])[] = [
  ['or'],
  ['and', 'unless'],
  ['==', '!=', '<', '<=', '>', '>=', '</', '>/'],
  ['+', '-'],
  ['*', '/', '%', 'atan2'],
  ['^'],
];
const POWER = LEVELS.length - 1;

export function binaryOperatorOf(text: string): BinaryOperator | undefined {
  return LEVELS.flat().find((operator) => operator === text.toLowerCase());
}

/** An operand, with the signs before it and the operator after it. */
export interface Term<T> {
  readonly signs: readonly ((operand: T) => T)[];
  readonly operand: T;
  readonly next?: { readonly operator: BinaryOperator; readonly join: (left: T, right: T) => T };
}

/**
 * Groups a run of operands by precedence. The grammars are made for highlighting and group otherwise: they
 * read `a + b offset 1m * c` as `((a + b) offset 1m) * c`, and `-1 ^ 2` as `(-1) ^ 2`.
 */
export function groupTerms<T>(terms: readonly Term<T>[]): T {
  let position = 0;
  const climb = (minLevel: number, isSigned = true): T => {
    const { signs, operand } = terms[position]!;
    let left =
      isSigned && signs.length > 0
        ? signs.reduceRight((value, sign) => sign(value), climb(POWER, false))
        : operand;
    for (let next = terms[position]!.next; next; next = terms[position]!.next) {
      const { operator } = next;
      const level = LEVELS.findIndex((operators) => operators.includes(operator));
      if (level < minLevel) break;
      position++;
      left = next.join(left, climb(Math.min(level + 1, POWER)));
    }
    return left;
  };
  return climb(0);
}
