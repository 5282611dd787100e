import { type Span, WORD_START } from './detector.ts';

/** Tokens that say what they are. */
const tokens = [
  'lakelet_[0-9a-f]{16}_[0-9a-f]{48}',
  '(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])',
  String.raw`(?:gh[pousr]_|github_pat_|glpat-|npm_(?=[A-Za-z0-9]{36})|hf_(?=[A-Za-z0-9]{30})|whsec_)[\w-]{20}[\w-]*`,
  String.raw`(?:xox[abeprs]-|[sr]k_(?:live|test)_)[\w-]{10}[\w-]*`,
  String.raw`(?:sk-(?=[\w-]{0,40}[A-Z0-9])|AIza)[\w-]{20}[\w-]*`,
  String.raw`(?<![_-])eyJ[\w-]{8}[\w-]*\.[\w-]+\.[\w-]*`,
  '-----BEGIN [A-Z ]{0,20}PRIVATE KEY[^]*?(?:-----END [A-Z ]{0,40}-----|$)',
];
const names =
  '(?:password|passwd|passphrase|pwd|secret|(?:api|access|secret|private)[ _-]?key|(?:access|refresh|auth|api|id|session|security)[ _-]?token)';
/** A bare `token` may be a parser's or a language model's, so its value must look like a secret too. */
const opaque = String.raw`(?=[\w.~+/-]{0,40}\d)[\w.~+/-]{12}[\w.~+/=-]*`;

/** The secret is what a pattern's one group took, or else all of its match. Either way it ends with the match. */
const patterns = [
  new RegExp(`${WORD_START}(?:${tokens.join('|')})`, 'g'),
  /\b(?:[Bb]earer|Basic) (?=[\w.~+/-]{0,40}[\d=]|[\w.~+/-]{1,40}[A-Z][a-z]{0,3}[A-Z])([\w.~+/-]{8}[\w.~+/=-]*)/g,
  /:\/\/[^\s:/@]{0,128}:([^\s/@]{1,256})(?=@)/g,
  new RegExp(String.raw`${names}\\?["']? ?[=:] ?\\?["']((?<=")[^"\\\n]+|(?<=')[^'\\\n]+)`, 'gi'),
  new RegExp(String.raw`(?:${names}(?: ?= ?|: ?)|[?&](?:token|sig|signature)=)([^\s"'&,;\\]+)`, 'gi'),
  new RegExp(`token["']? ?[=:] ?["']?(${opaque})`, 'gi'),
];
const opaqueValue = new RegExp(`^${opaque}$`);
const secretKeys = new RegExp(String.raw`\b(?:${names}|authorization|cookie)$`);

/** Well-known tokens, private keys, passwords in URLs, and whatever is called a password or the like. */
export function findSecrets(text: string, label: string): Span[] {
  const isWhole = secretKeys.test(label) || (label.endsWith('token') && opaqueValue.test(text));
  if (isWhole) return text === '' ? [] : [{ start: 0, end: text.length }];
  const spans: Span[] = [];
  for (const pattern of patterns) {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const end = pattern.lastIndex;
      spans.push({ start: end - (match[1] ?? match[0]).length, end });
    }
  }
  return spans;
}
