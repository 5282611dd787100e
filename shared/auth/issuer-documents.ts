import * as z from 'zod';
import { messageOf, quote } from '../errors.ts';
import { accessLimits } from '../limits.ts';
import { isSafeUrl } from './access-settings.ts';

export const safeUrlSchema = z.string().refine(isSafeUrl);

/** The given fields of an issuer's OpenID discovery document. */
export async function discover<Fields extends z.ZodRawShape>(
  issuer: string,
  fields: Fields,
): Promise<z.infer<z.ZodObject<Fields>>> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const found = await fetchJson(url, z.looseObject({ issuer: z.string() }));
  if (found.issuer === issuer) return z.object(fields).parse(found);
  throw new Error(`${url} names the issuer ${quote(found.issuer)}, not ${quote(issuer)}.`);
}

export async function fetchJson<T>(url: string, schema: z.ZodType<T>): Promise<T> {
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
