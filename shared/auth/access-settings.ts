import { createPublicKey, type KeyObject } from 'node:crypto';
import * as z from 'zod';
import { accessLimits } from '../limits.ts';
import { isStreamName } from '../streams/stream-names.ts';
import type { Grant } from './identity.ts';
import { roles } from './roles.ts';

export interface JwtSettings {
  readonly issuer: string;
  readonly audiences: readonly string[];
  /** With neither of these, the keys are found by OpenID discovery. */
  readonly publicKeys?: readonly KeyObject[];
  readonly jwksUrl?: string;
  readonly roleClaim?: string;
  readonly streamsClaim?: string;
  readonly groups?: ReadonlyMap<string, Grant>;
  /** The public client with which the UI signs people in. It is one of `audiences`. */
  readonly clientId?: string;
  readonly scope?: string;
}

export interface AccessSettings {
  /** For each token's subject, and each API key with no limit of its own. */
  readonly requestsPerMinute?: number;
  readonly jwt?: JwtSettings;
}

const rateRule = `expected a whole number from 1 to ${accessLimits.maxRequestsPerMinute}`;
export const rateSchema = z.int(rateRule).min(1, rateRule).max(accessLimits.maxRequestsPerMinute, rateRule);

export const streamListSchema = z
  .array(z.string().refine(isStreamName, "expected a stream's exact name, with no wildcard"))
  .min(1, 'expected at least one stream; leave it out for all')
  .max(accessLimits.maxKeyStreams);

const role = z.enum(roles);
const groupsRule = `expected JSON such as {"ops": "admin", "shop": {"role": "viewer", "streams": ["logs"]}}, with roles from ${roles.join(', ')}`;
export const groupsSchema = z.record(
  z.string(),
  z.union([role, z.strictObject({ role, streams: streamListSchema.optional() })], groupsRule),
  groupsRule,
);

const text = z.string().trim().min(1, 'it is empty');
const urlRule = 'expected an https URL, or an http one on loopback';

const environmentSchema = z
  .object({
    LAKELET_REQUESTS_PER_MINUTE: text.transform(Number).pipe(rateSchema),
    LAKELET_JWT_ISSUER: text,
    LAKELET_JWT_AUDIENCE: parsed(listOf, 'expected names, with commas between them'),
    LAKELET_JWT_PUBLIC_KEY: parsed(
      publicKeysOf,
      'expected RSA public keys of 2,048 bits or more, as PEM text',
    ),
    LAKELET_JWT_JWKS_URL: text.refine(isSafeUrl, urlRule),
    LAKELET_JWT_ROLE_CLAIM: text,
    LAKELET_JWT_STREAMS_CLAIM: text,
    LAKELET_JWT_GROUPS: parsed((json): unknown => JSON.parse(json), groupsRule).pipe(groupsSchema),
    LAKELET_JWT_CLIENT_ID: text,
    LAKELET_JWT_SCOPE: text.refine(
      (scope) => scope.split(' ').includes('openid'),
      'expected scopes with spaces between them, one of which is openid',
    ),
  })
  .partial();

export type AccessEnvironment = z.input<typeof environmentSchema>;

/** The same variables serve the local server and the functions. Throws an `Error` that names the wrong one. */
export function readAccessSettings(
  environment: Readonly<Record<string, string | undefined>>,
): AccessSettings {
  const { data, error } = environmentSchema.safeParse(environment);
  if (error)
    throw new Error(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}.`).join(' '));
  const { LAKELET_REQUESTS_PER_MINUTE: requestsPerMinute, ...jwt } = data;
  return { requestsPerMinute, jwt: Object.values(jwt).some(Boolean) ? jwtSettingsOf(jwt) : undefined };
}

function jwtSettingsOf(variables: z.infer<typeof environmentSchema>): JwtSettings {
  const {
    LAKELET_JWT_ISSUER: issuer,
    LAKELET_JWT_AUDIENCE: audiences,
    LAKELET_JWT_PUBLIC_KEY: publicKeys,
    LAKELET_JWT_JWKS_URL: jwksUrl,
    LAKELET_JWT_GROUPS: groups,
    LAKELET_JWT_CLIENT_ID: clientId,
    LAKELET_JWT_SCOPE: scope,
  } = variables;
  if (!issuer || !audiences) throw new Error('Tokens need both LAKELET_JWT_ISSUER and LAKELET_JWT_AUDIENCE.');
  if (publicKeys && jwksUrl) throw new Error('Set LAKELET_JWT_PUBLIC_KEY or LAKELET_JWT_JWKS_URL, not both.');
  if (!publicKeys && !jwksUrl && !isSafeUrl(issuer))
    throw new Error(`LAKELET_JWT_ISSUER: ${urlRule}, since there is no public key or JWKS URL.`);
  if (clientId && !isSafeUrl(issuer))
    throw new Error(`LAKELET_JWT_ISSUER: ${urlRule}, since people are sent there to sign in.`);
  if (scope && !clientId) throw new Error('LAKELET_JWT_SCOPE needs LAKELET_JWT_CLIENT_ID.');
  const grants = Object.entries(groups ?? {}).map(([group, grant]): [string, Grant] => [
    group,
    typeof grant === 'string' ? { role: grant } : grant,
  ]);
  return {
    issuer,
    audiences: clientId ? [...new Set([...audiences, clientId])] : audiences,
    clientId,
    scope,
    publicKeys,
    jwksUrl,
    roleClaim: variables.LAKELET_JWT_ROLE_CLAIM,
    streamsClaim: variables.LAKELET_JWT_STREAMS_CLAIM,
    groups: groups && new Map(grants),
  };
}

/** Whoever could change public keys on their way here could sign any token. */
export function isSafeUrl(address: string): boolean {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol === 'http:') return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  return url?.protocol === 'https:';
}

/** Text that `parse` makes something of. It may throw, or return undefined. */
function parsed<T>(parse: (value: string) => T | undefined, message: string): z.ZodType<T, string> {
  return text.transform((value, context) => {
    try {
      const result = parse(value);
      if (result !== undefined) return result;
    } catch {
      // The parser's own message might quote a private key that was given by mistake.
    }
    context.addIssue(message);
    return z.NEVER;
  });
}

function listOf(list: string): string[] | undefined {
  const names = list.split(',').map((name) => name.trim());
  return names.includes('') ? undefined : names;
}

/** Takes `\n` for a line break too, as files of variables often need it. */
function publicKeysOf(pem: string): KeyObject[] | undefined {
  const blocks = pem.replaceAll('\\n', '\n').match(/-----BEGIN [A-Z ]+-----[^-]+-----END [A-Z ]+-----/g);
  const keys = pem.includes('PRIVATE KEY') ? undefined : blocks?.map((block) => createPublicKey(block));
  const isStrong = ({ asymmetricKeyType, asymmetricKeyDetails }: KeyObject): boolean =>
    asymmetricKeyType === 'rsa' && (asymmetricKeyDetails?.modulusLength ?? 0) >= 2048;
  return keys?.every(isStrong) ? keys : undefined;
}
