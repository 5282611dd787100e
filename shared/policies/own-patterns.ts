import type { RE2JS } from 're2js';
import { messageOf, RequestError } from '../errors.ts';
import { policyLimits } from '../limits.ts';
import type { Detector, Span } from './detectors/detector.ts';
import type { Action, PiiPolicy } from './policy.ts';

export interface Search {
  readonly find: Detector;
  readonly action: Action;
}

/** Throws a 400 that names a bad pattern. RE2 is loaded only if there is one. */
export async function compilePatterns({ patterns, default_action }: PiiPolicy): Promise<Search[]> {
  if (patterns.length === 0) return [];
  const { RE2JS } = await import('re2js');
  return patterns.map(({ regex, action = default_action }, index) => {
    const refuse = (problem: string): Error =>
      new RequestError(400, 'invalid_request', `"pii.patterns[${index}].regex": ${problem}.`);
    let pattern: RE2JS;
    try {
      pattern = RE2JS.compile(regex);
    } catch (error) {
      throw refuse(`${messageOf(error)}. The syntax is RE2's, without lookaround or backreferences`);
    }
    if (pattern.matcher('').find()) throw refuse('it matches empty text');
    if (pattern.programSize() > policyLimits.maxPatternInstructions)
      throw refuse('it is too large. Use smaller counts in {}');
    return { action, find: (text) => matchesOf(pattern, text) };
  });
}

function matchesOf(pattern: RE2JS, text: string): Span[] {
  const spans: Span[] = [];
  if (!pattern.test(text)) return spans;
  const matcher = pattern.matcher(text);
  for (let count = 0; matcher.find(); count++) {
    const start = matcher.start();
    if (count === policyLimits.maxPatternMatches) return [...spans, { start, end: text.length }];
    if (matcher.end() > start) spans.push({ start, end: matcher.end() });
  }
  return spans;
}
