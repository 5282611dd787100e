import { quote } from '../errors.ts';
import { invalidQuery } from '../promql/errors.ts';

/** `a<x>b<_>` has the literals `a`, `b` and the empty one, and between them the captures `x` and `_`. */
export interface LinePattern {
  readonly literals: readonly string[];
  readonly captures: readonly string[];
}

export function parseLinePattern(pattern: string): LinePattern {
  const parts = pattern.split(/<([A-Za-z_]\w*)>/);
  const literals = parts.filter((_, index) => index % 2 === 0);
  if (literals.slice(1, -1).includes(''))
    throw invalidQuery(`The pattern ${quote(pattern)} has two captures with no text between them.`);
  return { literals, captures: parts.filter((_, index) => index % 2 === 1) };
}

/** The text of each capture, as far as the line follows the pattern. One whose end is missing takes the rest. */
export function capture({ literals: [prefix = '', ...ends] }: LinePattern, line: string): string[] {
  if (!line.startsWith(prefix)) return [];
  const texts: string[] = [];
  let position = prefix.length;
  for (const end of ends) {
    const found = end === '' ? -1 : line.indexOf(end, position);
    texts.push(line.slice(position, found < 0 ? undefined : found));
    if (found < 0) break;
    position = found + end.length;
  }
  return texts;
}

/** Whether the whole line follows the pattern, with some text in each capture. */
export function fits(pattern: LinePattern, line: string): boolean {
  const texts = capture(pattern, line);
  const rebuilt = pattern.literals.map((literal, index) => literal + (texts[index] ?? '')).join('');
  return texts.length === pattern.captures.length && !texts.includes('') && rebuilt === line;
}
