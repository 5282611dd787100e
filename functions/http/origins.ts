import { quote } from '../../shared/errors.ts';

/** In a list of origins, it allows every one. That is the default wherever a key is needed. */
export const anyOrigin = '*';

/** An origin as a browser spells it. Throws an `Error` that says what is wrong with any other text. */
export function parseOrigin(text: string): string {
  if (text === anyOrigin) return text;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // Not `url.origin`, which is "null" for an extension or an app's web view.
  const origin = url?.host && `${url.protocol}//${url.host}`;
  if (origin && [origin, `${origin}/`].includes(url.href) && !/[*,]/.test(origin)) return origin;
  throw new Error(
    `${quote(text)} is not an origin such as https://shop.example.com, with no path or wildcard.`,
  );
}
