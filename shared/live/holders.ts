import type { ApiKeys } from '../auth/api-keys.ts';
import { invalidKey } from '../auth/authenticator.ts';
import { CachedRead } from '../auth/cached-read.ts';
import type { Identity } from '../auth/identity.ts';
import { hasHash, hashOf } from '../auth/key-text.ts';
import { type Clock, systemClock } from '../clock.ts';
import { RequestError } from '../errors.ts';
import { tailLimits } from '../limits.ts';
import type { Holder } from './connection-store.ts';

export function holderOf({ id, role, streams, expiresAt }: Identity, key: string): Holder {
  return { id, role, streams, expiresAt, sha256: id === 'admin' ? hashOf(key) : undefined };
}

/** Gives a check that throws a 401 once a holder's key is revoked or replaced, or it or a token has expired. */
export function holderCheck(
  keys: ApiKeys,
  adminKey: () => Promise<string>,
  clock: Clock = systemClock,
): (holder: Holder) => Promise<void> {
  const keyring = new CachedRead(() => keys.list(), clock);
  return async (holder) => {
    if (holder.sha256 && !hasHash(await adminKey(), holder.sha256)) throw invalidKey();
    if (!holder.id.startsWith('key:')) {
      if (keys.hasExpired(holder)) throw new RequestError(401, 'expired_token', 'The token has expired.');
      return;
    }
    const isOwn = ({ id }: { id: string }): boolean => holder.id === `key:${id}`;
    const key = (await keyring.get(tailLimits.recheckMs)).find(isOwn) ?? (await keys.list()).find(isOwn);
    if (!key) throw invalidKey();
    if (keys.hasExpired(key)) throw new RequestError(401, 'expired_key', 'The key has expired.');
  };
}
