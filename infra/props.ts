import { type Duration, type Size, Token } from 'aws-cdk-lib';
import type { ICertificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Architecture } from 'aws-cdk-lib/aws-lambda';
import type { IHostedZone } from 'aws-cdk-lib/aws-route53';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { Role } from '../shared/auth/roles.ts';

export interface LakeletDomain {
  /** Such as `telemetry.example.com`. */
  readonly name: string;

  /** A certificate for that name, in the stack's region. */
  readonly certificate: ICertificate;

  /**
   * The zone in which to point the name at the gateway.
   *
   * @default - no record is made; point a CNAME at `Lakelet.domainTarget`
   */
  readonly hostedZone?: IHostedZone;
}

/** Whose JSON Web Tokens to accept, and what they give. See docs/access.md. */
export interface LakeletJwt {
  /** The exact `iss` of the tokens, such as a Cognito pool's `userPoolProviderUrl`. */
  readonly issuer: string;

  /** A token's `aud` must be one of these or, when it has none, its `client_id`. */
  readonly audience: readonly string[];

  /**
   * The issuer's public client with which the web UI signs people in. Its redirect URI is `url` and `/sign-in`.
   * It counts as an audience.
   *
   * @default - the UI signs in with keys only
   */
  readonly clientId?: string;

  /**
   * The scopes that the web UI asks for, with spaces between them.
   *
   * @default - `openid profile email`
   */
  readonly scope?: string;

  /**
   * One or more RSA public keys, as PEM text.
   *
   * @default - the keys at `jwksUrl`
   */
  readonly publicKey?: string;

  /**
   * Where the issuer publishes its keys.
   *
   * @default - found by OpenID discovery
   */
  readonly jwksUrl?: string;

  /**
   * The claim that holds a role or, with `groups`, the groups.
   *
   * @default - `role`; with `groups`, `cognito:groups` or `groups`
   */
  readonly roleClaim?: string;

  /**
   * A claim that every token must have, and that lists its streams or is `*`.
   *
   * @default - `streams`, if a token has it
   */
  readonly streamsClaim?: string;

  /**
   * The role that each group gives, on all streams or some. Other groups give none.
   *
   * @default - the claim names the role itself
   */
  readonly groups?: Readonly<
    Record<string, Role | { readonly role: Role; readonly streams?: readonly string[] }>
  >;
}

export interface LakeletThrottle {
  readonly requestsPerSecond: number;

  /**
   * How many requests may come at once.
   *
   * @default - as many as `requestsPerSecond`
   */
  readonly burst?: number;
}

export interface LakeletProps {
  /**
   * A bucket in the stack's region that holds Lakelet's data and nothing else, such as the one that an
   * earlier deployment left. Its settings are not changed: see docs/deploying.md for its lifecycle rules.
   *
   * @default - a new private, encrypted bucket that outlives the stack
   */
  readonly bucket?: IBucket;

  /**
   * Encrypts the new bucket, the queues, the admin key and Athena's results. With `bucket`, give the key
   * that encrypts it, so that the functions may use it. Its policy must let IAM policies grant access.
   *
   * @default - keys that each service manages
   */
  readonly encryptionKey?: IKey;

  /**
   * The kind of API Gateway. `rest` costs 3.5 times as much a request, and takes a web ACL and gzipped JSON.
   *
   * @default 'http'
   */
  readonly apiType?: 'http' | 'rest';

  /**
   * The ARN of a regional AWS WAF web ACL to put before the gateway. Needs `apiType: 'rest'`.
   *
   * @default - none
   */
  readonly webAclArn?: string;

  /**
   * A name of your own for the gateway.
   *
   * @default - only the name that AWS gives it
   */
  readonly domain?: LakeletDomain;

  /**
   * Lets in the holders of an identity provider's tokens.
   *
   * @default - only keys are accepted
   */
  readonly jwt?: LakeletJwt;

  /**
   * The rate limit of each token's subject, and of each API key with none of its own. Every running
   * instance of a function counts by itself, so this slows a runaway client and is no exact quota.
   *
   * @default - none
   */
  readonly requestsPerMinute?: number;

  /**
   * The gateway's own rate limit, for all callers together, with or without a key.
   *
   * @default - the account's quota
   */
  readonly throttle?: LakeletThrottle;

  /**
   * The origins whose pages may send telemetry, such as `https://shop.example.com`. They still need a key.
   *
   * @default - any origin
   */
  readonly corsOrigins?: readonly string[];

  /**
   * How long batches gather for one commit, from 1 to 300 whole seconds. Longer means fewer, larger files
   * and a smaller bill, and rows that take longer to appear.
   *
   * @default Duration.seconds(10)
   */
  readonly batchWindow?: Duration;

  /**
   * The most writers that run at once, from 2 to 1,000. See docs/scaling.md for how many a rate needs.
   *
   * @default 2
   */
  readonly writerConcurrency?: number;

  /**
   * The most upkeep jobs that run at once, from 2 to 1,000: deletions, requested compactions, and the merges
   * that a scheduled pass has no time for.
   *
   * @default 2
   */
  readonly jobConcurrency?: number;

  /**
   * The processor of every function.
   *
   * @default Architecture.ARM_64
   */
  readonly architecture?: Architecture;

  /**
   * Athena cancels a query that reads more than this. At least 10 MB.
   *
   * @default Size.gibibytes(100)
   */
  readonly queryScanLimit?: Size;

  /**
   * Told when an alarm fires and when it clears.
   *
   * @default - the alarms tell nobody
   */
  readonly alarmTopic?: ITopic;

  /**
   * Whether to make a CloudWatch dashboard. An account's first three are free, and others cost $3 a month.
   *
   * @default false
   */
  readonly dashboard?: boolean;
}

/** Refuses at synthesis what CloudFormation would refuse minutes later, or accept and leave broken. */
export function checkProps(props: LakeletProps): void {
  const { apiType = 'http', webAclArn, domain, architecture, encryptionKey, queryScanLimit } = props;
  if (apiType !== 'http' && apiType !== 'rest')
    throw new Error(`apiType must be "http" or "rest", not "${apiType}".`);
  if (webAclArn !== undefined && apiType !== 'rest')
    throw new Error('webAclArn needs apiType "rest": AWS WAF cannot guard an HTTP API.');
  if (webAclArn !== undefined && !Token.isUnresolved(webAclArn) && !webAclArn.includes(':regional/webacl/'))
    throw new Error(`webAclArn must be the ARN of a regional web ACL, not "${webAclArn}".`);
  if (architecture && !['arm64', 'x86_64'].includes(architecture.name))
    throw new Error(`architecture must be arm64 or x86_64, not "${architecture.name}".`);
  if (encryptionKey && 'aliasName' in encryptionKey)
    throw new Error('encryptionKey must be a key, not an alias: IAM policies cannot grant an alias.');
  if (domain?.hostedZone && !isInZone(domain.name, domain.hostedZone.zoneName))
    throw new Error(`domain.name "${domain.name}" is not in the zone "${domain.hostedZone.zoneName}".`);
  checkRange('batchWindow, in seconds,', props.batchWindow?.toSeconds({ integral: false }), 1, 300);
  checkRange('throttle.requestsPerSecond', props.throttle?.requestsPerSecond, 1, 1_000_000);
  checkRange('throttle.burst', props.throttle?.burst, 1, 1_000_000);
  checkRange('writerConcurrency', props.writerConcurrency, 2, 1000);
  checkRange('jobConcurrency', props.jobConcurrency, 2, 1000);
  checkRange('queryScanLimit, in bytes,', queryScanLimit?.toBytes(), 10_000_000, Number.MAX_SAFE_INTEGER);
}

function checkRange(name: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw new Error(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

function isInZone(name: string, zone: string): boolean {
  return Token.isUnresolved(name) || Token.isUnresolved(zone) || `.${name}`.endsWith(`.${zone}`);
}
