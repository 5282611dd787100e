import type { Span } from './detector.ts';

const letter = String.raw`\p{L}\p{M}\p{N}`;
const at = String.raw`(?:@|%40|\\u0040)`;
const mailbox = `[${letter}_][${letter}_.+'%-]{0,63}`;
const domain = String.raw`(?:[${letter}-]{1,63}\.){1,8}(?:xn--[a-z0-9-]{2,59}|\p{L}{2,24})`;
/** It starts at the at sign and looks back, so that text without one costs next to nothing. */
const addresses = new RegExp(`${at}(?<=(${mailbox})${at})${domain}`, 'gu');
/** As in `logo@2x.png` and `getty@tty1.service`. None is a top-level domain. */
const fileEndings = /\.(?:png|jpe?g|gif|svg|webp|js|css|json|tgz|jar|service|socket|slice)$/;

/** In a URL, what comes up to an encoded space, quote, comma, slash or the like is not part of the address. */
const encodedLead = /^.*%(?:2[026CF]|3[A-F])(?=.)/i;

export function findEmails(text: string): Span[] {
  const spans: Span[] = [];
  addresses.lastIndex = 0;
  for (let match = addresses.exec(text); match; match = addresses.exec(text)) {
    if (fileEndings.test(match[0])) continue;
    const start = match.index - (match[1] ?? '').replace(encodedLead, '').length;
    const isAfterEscape = /^\\[nrt]\w/.test(text.slice(Math.max(0, start - 1), start + 2));
    spans.push({ start: start + Number(isAfterEscape), end: addresses.lastIndex });
  }
  return spans;
}
