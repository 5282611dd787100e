import { decodeProtectedHeader, errors, type JWSHeaderParameters, type JWTPayload, jwtVerify } from 'jose';
import { type Clock, systemClock } from '../clock.ts';
import { RequestError } from '../errors.ts';
import { accessLimits } from '../limits.ts';
import type { JwtSettings } from './access-settings.ts';
import type { Identity } from './identity.ts';
import { issuerKeys } from './issuer-keys.ts';
import { grantOf } from './token-claims.ts';

const ALGORITHM = 'RS256';
const nameClaims = ['email', 'preferred_username', 'cognito:username', 'username'];

/** Undefined for text that is no JWT. Throws a 401 for a bad one, and a 403 for one that gives nothing. */
export function tokenAccess(
  settings: JwtSettings,
  clock: Clock = systemClock,
): (token: string) => Promise<Omit<Identity, 'mayUse'> | undefined> {
  const { issuer, audiences, publicKeys } = settings;
  const publishedKeys = issuerKeys(settings, clock);

  async function verify(token: string, header: JWSHeaderParameters): Promise<JWTPayload> {
    if (header.alg !== ALGORITHM) throw invalidToken(`it is not signed with ${ALGORITHM}`);
    for (const key of publicKeys ?? (await publishedKeys(header))) {
      try {
        const { payload } = await jwtVerify(token, key, {
          algorithms: [ALGORITHM],
          issuer,
          requiredClaims: ['exp'],
          currentDate: new Date(clock.now()),
          clockTolerance: accessLimits.clockToleranceMs / 1000,
        });
        return payload;
      } catch (error) {
        if (error instanceof errors.JWSSignatureVerificationFailed) continue;
        if (error instanceof errors.JWTExpired)
          throw new RequestError(401, 'expired_token', 'The token has expired.');
        throw error instanceof errors.JOSEError ? invalidToken(error.message) : error;
      }
    }
    throw invalidToken("none of the issuer's keys signed it");
  }

  return async (token) => {
    const header = headerOf(token);
    if (!header) return undefined;
    const claims = await verify(token, header);
    // Cognito's access tokens have no `aud`, and name their app client instead.
    const meantFor = [claims.aud ?? claims.client_id].flat();
    if (!audiences.some((audience) => meantFor.includes(audience)))
      throw invalidToken('it is meant for another audience');
    if (typeof claims.sub !== 'string' || claims.sub === '') throw invalidToken('it has no "sub" claim');
    return {
      ...grantOf(claims, settings),
      id: `jwt:${claims.sub}`,
      name: nameClaims.map((claim) => claims[claim]).find((value) => typeof value === 'string'),
      expiresAt: claims.exp && claims.exp * 1000,
    };
  };
}

function headerOf(token: string): JWSHeaderParameters | undefined {
  try {
    return decodeProtectedHeader(token);
  } catch {
    return undefined;
  }
}

function invalidToken(reason: string): RequestError {
  return new RequestError(401, 'invalid_token', `The token is not valid: ${reason}.`);
}
