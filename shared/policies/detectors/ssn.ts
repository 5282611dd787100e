import { acceptedMatches, type Span, WORD_END, WORD_START, wordsBefore } from './detector.ts';

const candidates = new RegExp(
  String.raw`${WORD_START}(?<!\d[.-])(?!000|666)\d{3}([ .-]?)(?!00)\d\d\1(?!0000)\d{4}${WORD_END}(?![.-]\d)`,
  'g',
);
const ssnWords = /\b(?:ssn|itin|social security)\b/;

/** US social security numbers: with hyphens anywhere, and otherwise only where they are called so. */
export function findSsns(text: string, label: string): Span[] {
  return acceptedMatches(candidates, text, (found, start) =>
    found.includes('-') || ssnWords.test(wordsBefore(text, start, label)) ? found.length : 0,
  );
}
