import { awsLimits } from '../limits.ts';

export interface ClientConfig {
  readonly requestHandler: { readonly connectionTimeout: number; readonly socketTimeout: number };
}

/**
 * Settings for an SDK client, which would otherwise wait for ever on a dead connection.
 * The region, the credentials and any endpoint (`AWS_ENDPOINT_URL`) come from the environment.
 */
export function clientConfig(silenceMs: number = awsLimits.silenceMs): ClientConfig {
  return { requestHandler: { connectionTimeout: awsLimits.connectMs, socketTimeout: silenceMs } };
}
