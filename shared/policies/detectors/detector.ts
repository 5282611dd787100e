export interface Span {
  readonly start: number;
  readonly end: number;
}

/**
 * Finds one kind of value in a text. `label` is the key that holds the text, as `labelOf` spells it.
 *
 * Each takes linear time: a repetition in its patterns is either bounded, or cannot fail once it has begun,
 * or can begin only where a run of its characters does.
 */
export type Detector = (text: string, label: string) => readonly Span[];

const CONTEXT_LENGTH = 40;

/** For a pattern: not inside a word, though perhaps after an escape such as `\n` or `%20`. */
export const WORD_START = String.raw`(?:(?<![A-Za-z0-9])|(?<=\\[nrt]|%[23][0-9A-Fa-f]))`;
export const WORD_END = '(?![A-Za-z0-9])';

/** The last words of a text, in lower case with a space between: `user.phoneNumber` is `user phone number`. */
export function labelOf(text: string): string {
  return text
    .slice(-CONTEXT_LENGTH)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, ' ')
    .trim();
}

/** The words that lead up to a place in a text, which near its start include its key. */
export function wordsBefore(text: string, start: number, label: string): string {
  return labelOf(`${label} ${text.slice(Math.max(0, start - CONTEXT_LENGTH), start)}`);
}

/**
 * The matches of a global pattern that `accept` takes: it gives the length to take, or 0 for none.
 * A refused match may hide the start of a good one, so the pattern must be of bounded length.
 */
export function acceptedMatches(
  pattern: RegExp,
  text: string,
  accept: (found: string, start: number) => number,
): Span[] {
  const spans: Span[] = [];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const length = accept(match[0], match.index);
    if (length > 0) spans.push({ start: match.index, end: match.index + length });
    pattern.lastIndex = match.index + Math.max(length, 1);
  }
  return spans;
}

export function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}
