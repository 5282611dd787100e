import { type CryptoKey, createLocalJWKSet, errors, type JWSHeaderParameters } from 'jose';
import * as z from 'zod';
import type { Clock } from '../clock.ts';
import { UnavailableError } from '../errors.ts';
import { accessLimits } from '../limits.ts';
import type { JwtSettings } from './access-settings.ts';
import { CachedRead } from './cached-read.ts';
import { discover, fetchJson, safeUrlSchema } from './issuer-documents.ts';

type KeySet = ReturnType<typeof createLocalJWKSet>;

const keySetSchema = z.object({ keys: z.array(z.looseObject({ kty: z.string() })) });

/**
 * The issuer's published keys that may have signed a token with this header. An unknown key id makes it
 * read them again. jose's own remote set is not used: it asks a failing issuer once for every token.
 */
export function issuerKeys(
  { issuer, jwksUrl }: JwtSettings,
  clock: Clock,
): (header: JWSHeaderParameters) => Promise<CryptoKey[]> {
  const published = new CachedRead(async () => {
    const url = jwksUrl ?? (await discover(issuer, { jwks_uri: safeUrlSchema })).jwks_uri;
    return createLocalJWKSet(await fetchJson(url, keySetSchema));
  }, clock);
  return async (header) => {
    try {
      const known = await matching(await published.get(accessLimits.issuerCacheMs), header);
      return known.length > 0 ? known : await matching(await published.get(), header);
    } catch (cause) {
      const message = "The token cannot be checked, since its issuer's keys could not be read.";
      throw new UnavailableError(message, { cause });
    }
  };
}

async function matching(keySet: KeySet, header: JWSHeaderParameters): Promise<CryptoKey[]> {
  try {
    return [await keySet(header)];
  } catch (error) {
    if (error instanceof errors.JWKSNoMatchingKey) return [];
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    const keys: CryptoKey[] = [];
    for await (const key of error) keys.push(key);
    return keys;
  }
}
