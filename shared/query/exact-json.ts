import { randomUUID } from 'node:crypto';

/** Well inside what `JSON.stringify` and recursive validators can follow. */
const MAX_DEPTH = 256;
const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{}]|-?(?:\d[\d.eE+-]*|Infinity)|NaN/g;
const longInteger = /(?:^|[^\d.])\d{16}/;
const marker = randomUUID();

/**
 * Parses JSON without rounding. `inexact` gets the text of each value that a JSON number cannot carry:
 * an integer past 2^53, or the bare `NaN` and `Infinity` that DuckDB writes. Throws a `SyntaxError`.
 */
export function parseExactJson(text: string, inexact: (text: string) => unknown): unknown {
  const mayBeInexact = longInteger.test(text) || text.includes('NaN') || text.includes('Infinity');
  if (!mayBeInexact && opensFewLevels(text)) return JSON.parse(text);
  let depth = 0;
  let isMarked = false;
  // Node 20 does not show a reviver the source text, so such values travel through it as marked strings.
  const marked = text.replace(tokens, (token) => {
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
    if (depth > MAX_DEPTH) throw new SyntaxError(`it is nested more than ${MAX_DEPTH} levels deep`);
    if (!/^-?(?:\d{16,}|Infinity|NaN)$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    isMarked = true;
    return `"${marker}${token}"`;
  });
  if (!isMarked) return JSON.parse(text);
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(marker) ? inexact(value.slice(marker.length)) : value,
  );
}

function opensFewLevels(text: string): boolean {
  let opened = 0;
  for (const bracket of '[{') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1))
      if (++opened > MAX_DEPTH) return false;
  }
  return true;
}
