import { createHash, timingSafeEqual } from 'node:crypto';
import { RequestError } from '../errors.ts';

/** Whoever made a request. */
export interface Principal {
  readonly id: string;
  /** A stream that it may not use must look, to it, like one that does not exist. */
  mayUse(stream: string): boolean;
}

/** Takes the key that a request carries, if any. Throws a 401 `RequestError` when it will not do. */
export type Authenticator = (key: string | undefined) => Promise<Principal>;

const admin: Principal = { id: 'admin', mayUse: () => true };

/** For a loopback server with no key set. */
export const openAccess: Authenticator = async () => admin;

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
    if (timingSafeEqual(digest(key), digest(await adminKey()))) return admin;
    throw new RequestError(401, 'invalid_key', 'The key is not valid.');
  };
}

function digest(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}
