import { randomBytes } from 'node:crypto';
import type { SignInOptions } from '../../shared/auth/sign-in-options.ts';
import type { HttpRequest, HttpResponse } from '../http/messages.ts';

/** The app's one page, with its blanks filled in for this request. */
export function pageResponse(template: string, request: HttpRequest, signIn: SignInOptions): HttpResponse {
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    // The nonce is for the code editor, which writes its own style sheet.
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "font-src 'self'",
    ["connect-src 'self'", ...issuerSources(signIn)].join(' '),
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  const blanks: Readonly<Record<string, string>> = {
    __ROOT__: rootOf(request),
    __NONCE__: nonce,
    __SIGN_IN__: JSON.stringify(signIn),
  };
  return {
    status: 200,
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      'cache-control': 'no-store',
      'referrer-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
    },
    body: template.replace(/__[A-Z_]+__/g, (blank) => escaped(blanks[blank] ?? blank)),
  };
}

/** Relative, since a proxy may stand before even the path that the gateway saw. */
function rootOf({ path, outerPath = path }: HttpRequest): string {
  const depth = path.split('/').filter(Boolean).length;
  if (outerPath.endsWith('/')) return `./${'../'.repeat(depth)}`;
  // At `/stage`, a browser would look for files beside the stage, not under it.
  return depth === 0 ? `./${outerPath.split('/').at(-1)}/` : `./${'../'.repeat(depth - 1)}`;
}

/** The token endpoint alone. The browser goes to the other one, which the policy does not govern. */
function issuerSources({ oidc }: SignInOptions): string[] {
  if (typeof oidc !== 'object') return [];
  const { origin, pathname } = new URL(oidc.tokenEndpoint);
  return [(origin + pathname).replace(/[;,]/g, encodeURIComponent)];
}

function escaped(text: string): string {
  return text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
