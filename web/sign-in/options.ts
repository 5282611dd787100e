import type { OidcClient, SignInOptions } from '../../shared/auth/sign-in-options.ts';

const written = document.querySelector<HTMLMetaElement>('meta[name=sign-in]')?.content ?? '';

/** Vite's dev server leaves the blank unfilled. The page then tries with no key, and asks for one if refused. */
export const signInOptions: SignInOptions = written.startsWith('{') ? JSON.parse(written) : { isOpen: true };

export const oidcClient: OidcClient | undefined =
  typeof signInOptions.oidc === 'object' ? signInOptions.oidc : undefined;
