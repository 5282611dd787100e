import * as oauth from 'oauth4webapi';
import type { OidcClient } from '../../shared/auth/sign-in-options.ts';
import { rootUrl } from '../api/client.ts';
import { createKeptStore } from '../state/store.ts';

/** The authorization code flow with PKCE. This module is loaded only when someone uses it. */

export interface Tokens {
  /** The id token, since many issuers' access tokens are opaque, or meant for another API. */
  readonly token: string;
  readonly lifetimeMs: number;
  readonly refreshToken: string | undefined;
}

interface Attempt {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  /** The page to come back to. */
  readonly wanted: string;
}

const redirectUri = new URL('sign-in', rootUrl).href;
const attempt = createKeptStore('sign-in-attempt', 'sessionStorage');
// The server lets `http` through only on loopback.
const requestOptions = { [oauth.allowInsecureRequests]: true, signal: () => AbortSignal.timeout(15_000) };

function partiesOf(oidc: OidcClient): [oauth.AuthorizationServer, oauth.Client] {
  return [
    { issuer: oidc.issuer, token_endpoint: oidc.tokenEndpoint },
    // Lakelet checks the token's times. This browser's clock may be hours off.
    { client_id: oidc.clientId, [oauth.clockTolerance]: 86_400 },
  ];
}

/** Leaves for the issuer. With `asksAgain` it asks who is there, though it may remember. */
export async function begin(oidc: OidcClient, wanted: string, asksAgain: boolean): Promise<void> {
  if (!isSecureContext) throw new Error('Single sign-on needs this page to be served over HTTPS.');
  const state = oauth.generateRandomState();
  const nonce = oauth.generateRandomNonce();
  const verifier = oauth.generateRandomCodeVerifier();
  const url = new URL(oidc.authorizationEndpoint);
  const params = {
    response_type: 'code',
    client_id: oidc.clientId,
    redirect_uri: redirectUri,
    scope: oidc.scope,
    state,
    nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    ...(asksAgain && { prompt: 'login' }),
  };
  for (const [name, value] of Object.entries(params)) url.searchParams.set(name, value);
  attempt.set(JSON.stringify({ state, nonce, verifier, wanted } satisfies Attempt));
  location.assign(url);
}

/** What this tab left with, which serves for one return. */
export function takeAttempt(): Attempt {
  const kept = attempt.get();
  attempt.set(null);
  if (!kept) throw new Error('This sign-in did not start in this tab. Try again.');
  return JSON.parse(kept);
}

/** Trades the issuer's answer for tokens. */
export async function finish(oidc: OidcClient, answer: URLSearchParams, sent: Attempt): Promise<Tokens> {
  const [server, client] = partiesOf(oidc);
  try {
    const params = oauth.validateAuthResponse(server, client, answer, sent.state);
    const response = await oauth.authorizationCodeGrantRequest(
      server,
      client,
      oauth.None(),
      params,
      redirectUri,
      sent.verifier,
      requestOptions,
    );
    const expected = { expectedNonce: sent.nonce, requireIdToken: true };
    return tokensOf(await oauth.processAuthorizationCodeResponse(server, client, response, expected));
  } catch (cause) {
    throw new Error(`Single sign-on failed: ${reasonOf(cause)}`, { cause });
  }
}

export async function renew(oidc: OidcClient, refreshToken: string): Promise<Tokens> {
  const [server, client] = partiesOf(oidc);
  const response = await oauth.refreshTokenGrantRequest(
    server,
    client,
    oauth.None(),
    refreshToken,
    requestOptions,
  );
  const tokens = tokensOf(await oauth.processRefreshTokenResponse(server, client, response));
  return { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken };
}

function tokensOf(answer: oauth.TokenEndpointResponse): Tokens {
  const claims = oauth.getValidatedIdTokenClaims(answer);
  if (!claims || !answer.id_token) throw new Error('the issuer gave no id token');
  const lifetimeMs = (claims.exp - claims.iat) * 1000;
  return { token: answer.id_token, lifetimeMs, refreshToken: answer.refresh_token };
}

function reasonOf(error: unknown): string {
  if (error instanceof oauth.AuthorizationResponseError || error instanceof oauth.ResponseBodyError)
    return error.error_description ?? error.error;
  return error instanceof Error ? error.message : String(error);
}
