import type { ReactNode } from 'react';

/** Bounds the elements of one text, which a search for `e` would otherwise fill. */
const MAX_MARKS = 40;

/** Text with what `matchPattern` finds in it highlighted. */
export function marked(text: string, pattern: RegExp | undefined): ReactNode {
  if (!pattern) return text;
  const parts: ReactNode[] = [];
  let at = 0;
  for (const { 0: found, index } of text.matchAll(pattern)) {
    if (parts.length >= 2 * MAX_MARKS) break;
    parts.push(
      text.slice(at, index),
      <mark key={index} className="rounded-xs bg-warn/25 text-ink">
        {found}
      </mark>,
    );
    at = index + found.length;
  }
  return [...parts, text.slice(at)];
}
