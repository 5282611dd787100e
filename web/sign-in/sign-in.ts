import { navigate } from 'wouter/use-browser-location';
import type { OidcClient } from '../../shared/auth/sign-in-options.ts';
import { api, credential, refusal, rootUrl } from '../api/client.ts';
import { headerText } from '../api/header-text.ts';
import { queryClient } from '../api/queries.ts';
import type { Caller } from '../state/session.ts';
import { createStore } from '../state/store.ts';
import { holdLease, tendLease } from './lease.ts';
import { oidcClient, signInOptions } from './options.ts';
import { borrowCredential } from './other-tabs.ts';

export const callerKey = ['/api/v1/me'];

/** True until a kept token has been renewed, or an issuer's answer dealt with. */
export const isResuming = createStore(true);

/** Why the return from the issuer did not sign anyone in. */
export const returnFailure = createStore<Error | undefined>(undefined);

let wasSignedIn = false;

// Every change of caller passes through null, and a renewed token does not.
credential.subscribe(() => {
  if (credential.get() !== null) return;
  wasSignedIn = true;
  queryClient.clear();
});

/** Asks the server who holds a key or a token, and only then lets `keep` make it the credential. */
async function signIn(key: string, keep: () => void): Promise<void> {
  const caller = await api<Caller>('/api/v1/me', { key });
  queryClient.clear();
  queryClient.setQueryData(callerKey, caller);
  keep();
  refusal.set(undefined);
  returnFailure.set(undefined);
}

export function signInWithKey(text: string): Promise<void> {
  const key = headerText(text.trim());
  return signIn(key, () => credential.set(key));
}

function knownClient(): OidcClient {
  if (oidcClient) return oidcClient;
  throw new Error('The server cannot reach the identity provider. Load this page again later.');
}

export async function signInWithIssuer(): Promise<void> {
  // The issuer still remembers whoever signed out, or was turned away, and would hand them back.
  const asksAgain = (wasSignedIn && !refusal.get()) || returnFailure.get() !== undefined;
  await (await import('./oidc.ts')).begin(knownClient(), location.href, asksAgain);
}

async function returnFromIssuer(answer: URLSearchParams): Promise<void> {
  // A code must stay out of the history, whatever comes of it.
  navigate(location.pathname, { replace: true });
  const { takeAttempt, finish } = await import('./oidc.ts');
  const attempt = takeAttempt();
  navigate(attempt.wanted, { replace: true });
  const tokens = await finish(knownClient(), answer, attempt);
  await signIn(tokens.token, () => holdLease(tokens));
}

async function resume(): Promise<void> {
  const answer = new URLSearchParams(location.search);
  const isReturn = location.pathname === `${rootUrl.pathname}sign-in` && answer.has('state');
  if (isReturn) await returnFromIssuer(answer).catch(returnFailure.set);
  else if (credential.get() === null && !signInOptions.isOpen) await borrowCredential();
  await tendLease();
  isResuming.set(false);
  // Not one long timer, which stands still while a laptop sleeps.
  setInterval(tendLease, 1000);
}

void resume();
