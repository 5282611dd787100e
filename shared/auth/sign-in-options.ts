import { type Clock, systemClock } from '../clock.ts';
import { accessLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import type { JwtSettings } from './access-settings.ts';
import { CachedRead } from './cached-read.ts';
import { discover, safeUrlSchema } from './issuer-documents.ts';

/** What a browser needs for the authorization code flow. None of it is secret. */
export interface OidcClient {
  readonly issuer: string;
  readonly clientId: string;
  readonly scope: string;
  readonly authorizationEndpoint: string;
  readonly tokenEndpoint: string;
}

/** How the UI may sign in. Anyone may read it, since the server writes it into the page. */
export interface SignInOptions {
  /** The server takes requests with no credential. */
  readonly isOpen: boolean;
  /** `unavailable` while the issuer's endpoints cannot be read. */
  readonly oidc?: OidcClient | 'unavailable';
}

export interface SignInSettings {
  readonly isOpen: boolean;
  readonly jwt: JwtSettings | undefined;
  readonly monitor: Monitor;
}

const endpoints = { authorization_endpoint: safeUrlSchema, token_endpoint: safeUrlSchema };

/** Never fails, so that a key still signs in while the issuer is down. */
export function signInOptions(
  { isOpen, jwt, monitor }: SignInSettings,
  clock: Clock = systemClock,
): () => Promise<SignInOptions> {
  if (!jwt?.clientId) return async () => ({ isOpen });
  const { issuer, clientId, scope = 'openid profile email' } = jwt;
  let known: OidcClient | undefined;
  const client = new CachedRead(async () => {
    try {
      const { authorization_endpoint: authorizationEndpoint, token_endpoint: tokenEndpoint } = await discover(
        issuer,
        endpoints,
      );
      known = { issuer, clientId, scope, authorizationEndpoint, tokenEndpoint };
    } catch (error) {
      monitor.warn("The issuer's endpoints for signing in could not be read", { error });
      if (!known) throw error;
    }
    return known;
  }, clock);
  return async () => ({
    isOpen,
    oidc: await client.get(accessLimits.issuerCacheMs).catch(() => 'unavailable' as const),
  });
}
