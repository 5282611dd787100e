import { isIPv6 } from 'node:net';
import { acceptedMatches, type Span, WORD_END, WORD_START, wordsBefore } from './detector.ts';

const octet = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
const quad = String.raw`${octet}(?:\.${octet}){3}`;
const version4 = new RegExp(String.raw`${WORD_START}(?<!\d\.)${quad}${WORD_END}(?!\.\d)`, 'g');
const version6 = new RegExp(
  `${WORD_START}(?:[0-9a-f]{0,4}:){2,7}(?:${quad}|[0-9a-f]{1,4}|:|(?<=::))${WORD_END}`,
  'gi',
);

const versionWords = /\b(?:v|ver|version|build|release|kernel)$/;
/** As in `Chrome/120.0.0.0`. */
const productName = /(?:^|[ (])[A-Z][A-Za-z]{1,20}\/$/;
/** Eight pairs of digits are a fingerprint or a hardware address. */
const hexPairs = /^(?:\w\w:){7}\w\w$/;

export function findIps(text: string, label: string): Span[] {
  const spans = acceptedMatches(version4, text, (found, start) => {
    const isVersion =
      versionWords.test(wordsBefore(text, start, label)) ||
      (productName.test(text.slice(Math.max(0, start - 24), start)) && text[start + found.length] !== ':');
    return isVersion ? 0 : found.length;
  });
  if (!text.includes(':')) return spans;
  // Without a group of some length that has a digit, it is more likely a name such as `a::b`, or a slice.
  const isAddress = (found: string): boolean =>
    isIPv6(found) && /\d/.test(found) && /\w{3}/.test(found) && /\w:+\w/.test(found) && !hexPairs.test(found);
  return spans.concat(acceptedMatches(version6, text, (found) => (isAddress(found) ? found.length : 0)));
}
