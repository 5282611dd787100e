import type { AccessSettings } from './access-settings.ts';
import type { ApiKeys } from './api-keys.ts';
import { type Authenticator, invalidKey } from './authenticator.ts';
import { identify } from './identity.ts';
import { idInKey } from './key-text.ts';
import { tokenAccess } from './token-access.ts';

/** Decides on whatever has the shape of an API key or a token, and leaves the rest to `otherwise`. */
export function withKeysAndTokens(
  otherwise: Authenticator,
  keys: ApiKeys,
  { jwt, requestsPerMinute }: AccessSettings,
): Authenticator {
  const checkToken = jwt && tokenAccess(jwt);
  return async (text) => {
    if (text && idInKey(text)) {
      const key = await keys.check(text);
      if (!key) throw invalidKey();
      const { id, name, role, streams, expiresAt } = key;
      const limit = key.requestsPerMinute ?? requestsPerMinute;
      return identify({ id: `key:${id}`, name, role, streams, expiresAt, requestsPerMinute: limit });
    }
    const holder = text && (await checkToken?.(text));
    return holder ? identify({ ...holder, requestsPerMinute }) : otherwise(text);
  };
}
