import type { IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { ingestPaths } from '../functions/http/ingest-paths.ts';
import type { LakeletDomain } from './props.ts';

/** These go to the ingest function, and all other requests to the api function. */
export const ingestMethods = ingestPaths.flatMap(({ path, isShared }) =>
  (isShared ? (['POST', 'OPTIONS'] as const) : (['ANY'] as const)).map((method) => ({ path, method })),
);

export interface GatewayProps {
  readonly name: string;
  readonly ingest: IFunction;
  readonly api: IFunction;
  readonly domain: LakeletDomain | undefined;
}

/** What the two kinds of API Gateway have in common. */
export interface Gateway {
  /** The address that AWS gives it, with no trailing slash. */
  readonly url: string;
  /** What a custom domain's DNS record must point at. */
  readonly domainTarget: { readonly dnsName: string; readonly hostedZoneId: string } | undefined;
  readonly metrics: {
    readonly requests: IMetric;
    readonly clientErrors: IMetric;
    readonly serverErrors: IMetric;
    readonly latency: IMetric;
  };
}
