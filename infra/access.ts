import { Token } from 'aws-cdk-lib';
import { CfnStage as CfnRestStage, type RestApi } from 'aws-cdk-lib/aws-apigateway';
import { CfnStage, type HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import { anyOrigin, parseOrigin } from '../functions/http/origins.ts';
import { type AccessEnvironment, readAccessSettings } from '../shared/auth/access-settings.ts';
import type { LakeletProps, LakeletThrottle } from './props.ts';

/** Lambda takes 4 KB of variables, and the names of the resources need some. */
const MAX_ACCESS_BYTES = 3000;

/** What tells the functions behind the gateway who may call them. Throws for settings that they would refuse. */
export function accessEnvironment({
  jwt,
  requestsPerMinute,
  corsOrigins,
}: LakeletProps): Record<string, string> {
  const variables: AccessEnvironment = {
    LAKELET_REQUESTS_PER_MINUTE: requestsPerMinute?.toString(),
    LAKELET_JWT_ISSUER: jwt?.issuer,
    LAKELET_JWT_AUDIENCE: jwt?.audience.join(','),
    LAKELET_JWT_PUBLIC_KEY: jwt?.publicKey,
    LAKELET_JWT_JWKS_URL: jwt?.jwksUrl,
    LAKELET_JWT_ROLE_CLAIM: jwt?.roleClaim,
    LAKELET_JWT_STREAMS_CLAIM: jwt?.streamsClaim,
    LAKELET_JWT_GROUPS: jwt?.groups && JSON.stringify(jwt.groups),
    LAKELET_JWT_CLIENT_ID: jwt?.clientId,
    LAKELET_JWT_SCOPE: jwt?.scope,
  };
  const given = Object.entries(variables).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  // A user pool's address is known only at deployment, and the functions check it then.
  const known = given.map(([name, value]) => [
    name,
    Token.isUnresolved(value) ? standIn(name, value) : value,
  ]);
  readAccessSettings(Object.fromEntries(known));
  const origins = (corsOrigins ?? [anyOrigin]).map((text) =>
    Token.isUnresolved(text) ? text : parseOrigin(text),
  );
  const environment = { ...Object.fromEntries(given), LAKELET_CORS_ORIGINS: origins.join(',') };
  if (Buffer.byteLength(JSON.stringify(environment)) <= MAX_ACCESS_BYTES) return environment;
  throw new Error(`jwt and corsOrigins together must take less than ${MAX_ACCESS_BYTES} bytes.`);
}

function standIn(name: string, value: string): string | undefined {
  if (name === 'LAKELET_JWT_PUBLIC_KEY') throw new Error('jwt.publicKey must be known at synthesis.');
  return name === 'LAKELET_JWT_GROUPS' || name === 'LAKELET_JWT_SCOPE' ? value : 'https://example.com';
}

/** Sets the stage's own limit, which holds for all callers and instances together. */
export function throttleGateway(api: HttpApi | RestApi, { requestsPerSecond, burst }: LakeletThrottle): void {
  const limits = { throttlingRateLimit: requestsPerSecond, throttlingBurstLimit: burst ?? requestsPerSecond };
  for (const child of api.node.findAll()) {
    if (child instanceof CfnStage) child.defaultRouteSettings = limits;
    if (child instanceof CfnRestStage)
      child.methodSettings = [{ httpMethod: '*', resourcePath: '/*', ...limits }];
  }
}
