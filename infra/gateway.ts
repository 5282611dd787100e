import type { IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { LakeletDomain } from './props.ts';

/** Paths under these go to the ingest function, and all others to the api function. */
export const ingestRoots = ['v1', 'v1development'] as const;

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
