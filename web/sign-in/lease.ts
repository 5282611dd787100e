import { ApiError, credential, refusal } from '../api/client.ts';
import { createKeptStore } from '../state/store.ts';
import type { Tokens } from './oidc.ts';
import { oidcClient } from './options.ts';

/** How long the credential lasts, when it is an issuer's token. Times are by this browser's clock. */
interface Lease {
  readonly token: string;
  readonly renewsAt: number;
  readonly endsAt: number;
  readonly refreshToken: string | undefined;
}

const RENEW_AHEAD_MS = 120_000;
const RETRY_MS = 30_000;

const kept = createKeptStore('lease', 'sessionStorage');
let renewing: Promise<void> | undefined;

function currentLease(): Lease | undefined {
  return JSON.parse(kept.get() ?? 'null') ?? undefined;
}

/** Undefined for a key. */
export function lifetimeLeftMs(): number | undefined {
  const lease = currentLease();
  return lease && lease.endsAt - Date.now();
}

/** Makes the token the credential. */
export function holdLease({ token, lifetimeMs, refreshToken }: Tokens): void {
  const endsAt = Date.now() + lifetimeMs;
  const renewsAt = endsAt - Math.min(RENEW_AHEAD_MS, lifetimeMs / 2);
  kept.set(JSON.stringify({ token, renewsAt, endsAt, refreshToken } satisfies Lease));
  credential.set(token);
}

credential.subscribe(() => {
  if (credential.get() !== currentLease()?.token) kept.set(null);
});

/** Renews a token that is near its end, and signs out with one that is past it, before the server would refuse it. */
export function tendLease(): Promise<void> {
  renewing ??= tend().finally(() => {
    renewing = undefined;
  });
  return renewing;
}

async function tend(): Promise<void> {
  const lease = currentLease();
  if (!lease || Date.now() < Math.min(lease.renewsAt, lease.endsAt)) return;
  const tokens = await renewed(lease).catch(() => undefined);
  if (credential.get() !== lease.token) return;
  if (tokens) holdLease(tokens);
  else if (Date.now() < lease.endsAt) kept.set(JSON.stringify({ ...lease, renewsAt: Date.now() + RETRY_MS }));
  else {
    refusal.set(new ApiError(401, 'expired_token', 'The token has expired.'));
    credential.set(null);
  }
}

async function renewed({ refreshToken }: Lease): Promise<Tokens | undefined> {
  if (!oidcClient || !refreshToken) return undefined;
  return (await import('./oidc.ts')).renew(oidcClient, refreshToken);
}
