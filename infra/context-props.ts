import { Duration, Size } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { HostedZone } from 'aws-cdk-lib/aws-route53';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { z } from 'zod';
import { groupsSchema } from '../shared/auth/access-settings.ts';
import type { LakeletDomain, LakeletJwt, LakeletProps, LakeletThrottle } from './props.ts';

function arn(service: string, resource: string, what: string): z.ZodString {
  const pattern = new RegExp(`^arn:[\\w-]+:${service}:[\\w-]+:\\d{12}:${resource}.+`);
  return z.string().regex(pattern, `Expected the ARN of ${what}`);
}

const list = z.union([
  z.array(z.string()),
  z.string().transform((text) => (text.trim() ? text.split(',').map((item) => item.trim()) : [])),
]);

function jsonOrText(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

/** Values from `-c` are text, and those from `cdk.json` may be any JSON. */
const contextSchema = z
  .object({
    bucketName: z.string().min(1),
    encryptionKeyArn: arn('kms', 'key/', 'a KMS key (not of an alias)'),
    apiType: z.enum(['http', 'rest']),
    webAclArn: arn('wafv2', 'regional/webacl/', 'a regional web ACL'),
    domainName: z.string().min(1),
    certificateArn: arn('acm', 'certificate/', 'a certificate'),
    hostedZoneId: z.string().min(1),
    jwtIssuer: z.string(),
    jwtAudience: list,
    jwtPublicKey: z.string(),
    jwtJwksUrl: z.string(),
    jwtRoleClaim: z.string(),
    jwtStreamsClaim: z.string(),
    jwtGroups: z.preprocess(jsonOrText, groupsSchema),
    jwtClientId: z.string(),
    jwtScope: z.string(),
    requestsPerMinute: z.coerce.number(),
    throttleRequestsPerSecond: z.coerce.number(),
    throttleBurst: z.coerce.number(),
    corsOrigins: list,
    batchWindowSeconds: z.coerce.number().int().positive(),
    writerConcurrency: z.coerce.number(),
    jobConcurrency: z.coerce.number(),
    architecture: z.enum(['arm64', 'x86_64']),
    queryScanLimitGib: z.coerce.number().int().positive(),
    alarmTopicArn: arn('sns', '', 'an SNS topic'),
    dashboard: z.union([z.boolean(), z.stringbool()], 'Expected true or false'),
  })
  .partial();

type Context = z.infer<typeof contextSchema>;

/** The props that CDK context gives, as in `cdk deploy -c apiType=rest`. It looks nothing up in an account. */
export function contextProps(scope: Construct): LakeletProps {
  const given = Object.keys(contextSchema.shape).map((key) => [key, scope.node.tryGetContext(key)]);
  const { data: context, error } = contextSchema.safeParse(Object.fromEntries(given));
  if (error) throw new Error(`The CDK context is not valid.\n${z.prettifyError(error)}`);
  return {
    bucket: ifGiven(context.bucketName, (name) => Bucket.fromBucketName(scope, 'Bucket', name)),
    encryptionKey: ifGiven(context.encryptionKeyArn, (keyArn) => Key.fromKeyArn(scope, 'Key', keyArn)),
    apiType: context.apiType,
    webAclArn: context.webAclArn,
    domain: domainOf(scope, context),
    jwt: jwtOf(context),
    requestsPerMinute: context.requestsPerMinute,
    throttle: throttleOf(context),
    corsOrigins: context.corsOrigins,
    batchWindow: ifGiven(context.batchWindowSeconds, Duration.seconds),
    writerConcurrency: context.writerConcurrency,
    jobConcurrency: context.jobConcurrency,
    architecture: context.architecture === 'x86_64' ? Architecture.X86_64 : Architecture.ARM_64,
    queryScanLimit: ifGiven(context.queryScanLimitGib, Size.gibibytes),
    alarmTopic: ifGiven(context.alarmTopicArn, (topicArn) => Topic.fromTopicArn(scope, 'Topic', topicArn)),
    dashboard: context.dashboard,
  };
}

function domainOf(scope: Construct, context: Context): LakeletDomain | undefined {
  const { domainName: name, certificateArn, hostedZoneId } = context;
  if (!name && !certificateArn && !hostedZoneId) return undefined;
  if (!name || !certificateArn) throw new Error('A custom domain needs both domainName and certificateArn.');
  return {
    name,
    certificate: Certificate.fromCertificateArn(scope, 'Certificate', certificateArn),
    // The record is made by the zone's id. CDK wants the zone's name only to complete the record's.
    hostedZone: ifGiven(hostedZoneId, (id) =>
      HostedZone.fromHostedZoneAttributes(scope, 'Zone', { hostedZoneId: id, zoneName: name }),
    ),
  };
}

function jwtOf(context: Context): LakeletJwt | undefined {
  const { jwtIssuer: issuer, jwtAudience: audience } = context;
  if (!Object.entries(context).some(([name, value]) => name.startsWith('jwt') && value !== undefined))
    return undefined;
  if (!issuer || !audience) throw new Error('Tokens need both jwtIssuer and jwtAudience.');
  return {
    issuer,
    audience,
    publicKey: context.jwtPublicKey,
    jwksUrl: context.jwtJwksUrl,
    roleClaim: context.jwtRoleClaim,
    streamsClaim: context.jwtStreamsClaim,
    groups: context.jwtGroups,
    clientId: context.jwtClientId,
    scope: context.jwtScope,
  };
}

function throttleOf({
  throttleRequestsPerSecond: requestsPerSecond,
  throttleBurst: burst,
}: Context): LakeletThrottle | undefined {
  if (requestsPerSecond !== undefined) return { requestsPerSecond, burst };
  if (burst !== undefined) throw new Error('throttleBurst needs throttleRequestsPerSecond.');
  return undefined;
}

function ifGiven<T, R>(value: T | undefined, convert: (value: T) => R): R | undefined {
  return value === undefined ? undefined : convert(value);
}
