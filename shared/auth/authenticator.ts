import { RequestError } from '../errors.ts';
import { anonymousId, type Identity, identify } from './identity.ts';
import { hasHash, hashOf } from './key-text.ts';

/** Takes the key or token that a request carries, if any. Throws a `RequestError` when it will not do. */
export type Authenticator = (key: string | undefined) => Promise<Identity>;

/** For a loopback server with no key set. */
export const openAccess: Authenticator = async () => identify({ id: anonymousId, role: 'admin' });

/** `adminKey` is called on every request, so that its source can cache and rotate it. */
export function adminKeyAccess(adminKey: () => Promise<string>): Authenticator {
  return async (key) => {
    if (!key) {
      throw new RequestError(
        401,
        'missing_key',
        'This route needs a key: send it as "Authorization: Bearer KEY", as "X-API-Key: KEY", or as the password of Basic auth.',
      );
    }
    if (hasHash(key, hashOf(await adminKey()))) return identify({ id: 'admin', role: 'admin' });
    throw invalidKey();
  };
}

export function invalidKey(): RequestError {
  return new RequestError(401, 'invalid_key', 'The key is not valid.');
}
