import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { type Clock, systemClock } from '../clock.ts';
import { UnavailableError } from '../errors.ts';
import { awsLimits } from '../limits.ts';
import { clientConfig } from './client-config.ts';
import { attempt } from './service-errors.ts';

/**
 * The admin key in a Secrets Manager secret, read again every `awsLimits.adminKeyCacheMs`.
 * A wrong key does not trigger a read, or a stranger's requests would run up a bill.
 */
export function secretKey(secretArn: string, clock: Clock = systemClock): () => Promise<string> {
  const client = new SecretsManagerClient(clientConfig());
  let cached: { readonly key: string; readonly readAt: number } | undefined;
  return async () => {
    if (cached && clock.now() - cached.readAt < awsLimits.adminKeyCacheMs) return cached.key;
    const { SecretString } = await attempt('read the admin key from Secrets Manager', () =>
      client.send(new GetSecretValueCommand({ SecretId: secretArn })),
    );
    // A header cannot carry the line break that ends a key set from a file.
    const key = SecretString?.trim();
    if (!key) throw new UnavailableError("The admin key's secret holds no text.");
    cached = { key, readAt: clock.now() };
    return key;
  };
}
