import { type CryptoKey, createLocalJWKSet, errors, type JWSHeaderParameters } from 'jose';
import * as z from 'zod';
import type { Clock } from '../clock.ts';
import { messageOf, quote, UnavailableError } from '../errors.ts';
import { accessLimits } from '../limits.ts';
import { isSafeUrl, type JwtSettings } from './access-settings.ts';
import { CachedRead } from './cached-read.ts';

type KeySet = ReturnType<typeof createLocalJWKSet>;

const discoverySchema = z.object({ issuer: z.string(), jwks_uri: z.string().refine(isSafeUrl) });
const keySetSchema = z.object({ keys: z.array(z.looseObject({ kty: z.string() })) });

/**
 * The issuer's published keys that may have signed a token with this header. An unknown key id makes it
 * read them again. jose's own remote set is not used: it asks a failing issuer once for every token.
 */
export function issuerKeys(
  { issuer, jwksUrl }: JwtSettings,
  clock: Clock,
): (header: JWSHeaderParameters) => Promise<CryptoKey[]> {
  const published = new CachedRead(
    async () => createLocalJWKSet(await fetchJson(jwksUrl ?? (await discover(issuer)), keySetSchema)),
    clock,
  );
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

async function discover(issuer: string): Promise<string> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const found = await fetchJson(url, discoverySchema);
  if (found.issuer === issuer) return found.jwks_uri;
  throw new Error(`${url} names the issuer ${quote(found.issuer)}, not ${quote(issuer)}.`);
}

async function fetchJson<T>(url: string, schema: z.ZodType<T>): Promise<T> {
  const signal = AbortSignal.timeout(accessLimits.issuerTimeoutMs);
  const response = await fetch(url, {
    signal,
    redirect: 'manual',
    headers: { accept: 'application/json' },
  }).catch((error: Error) => {
    throw new Error(`${url} could not be reached: ${messageOf(error.cause ?? error)}`);
  });
  const body = await response.text();
  if (response.status !== 200) throw new Error(`${url} answered ${response.status}.`);
  return schema.parse(JSON.parse(body));
}
