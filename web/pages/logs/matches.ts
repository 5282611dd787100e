import type { Search } from '../../../shared/explore/search-syntax.ts';
import { termsOf } from '../../search/filters.ts';

/** Finds the text that a search looks for in a message. Undefined when it looks for none. */
export function matchPattern(q: string): RegExp | undefined {
  const texts = [...new Set(termsOf(q).flatMap(soughtIn))].filter((text) => text.trim() !== '');
  if (texts.length === 0) return undefined;
  const escaped = texts
    .sort((a, b) => b.length - a.length)
    .map((text) => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
  return new RegExp(escaped.join('|'), 'gi');
}

/** The pieces between wildcards are marked one by one, so the pattern cannot backtrack. */
function soughtIn(search: Search): string[] {
  switch (search.kind) {
    case 'text':
      return search.isQuoted ? [search.text] : search.text.split('*');
    case 'comparison': {
      const { key, operator, value } = search;
      if (key === 'body') return soughtIn(value);
      // With a key that the stream lacks, the server looks for the whole comparison as text.
      return value.isQuoted ? [] : soughtIn({ ...value, text: `${key}${operator}${value.text}` });
    }
    case 'not':
      return [];
    default:
      return search.parts.flatMap(soughtIn);
  }
}
