import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type LifecycleRule } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { awsLimits } from '../shared/limits.ts';
import { prefixes } from '../shared/store/layout.ts';
import { DAY_MS } from '../shared/time-units.ts';

/** Not versioned, since retention and privacy requests must really delete. */
export class DataBucket extends Bucket {
  constructor(scope: Construct, id: string, encryptionKey: IKey | undefined) {
    super(scope, id, {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      ...(encryptionKey
        ? { encryption: BucketEncryption.KMS, encryptionKey, bucketKeyEnabled: true }
        : { encryption: BucketEncryption.S3_MANAGED }),
      // It outlives the stack, but a first deployment that fails leaves no empty bucket behind.
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
      // No rule may cover a table: it would delete files that the log still lists.
      lifecycleRules: [
        expiry(prefixes.spill, awsLimits.spillRetentionMs),
        expiry(prefixes.queries, awsLimits.resultRetentionMs),
        // For a connection whose end the gateway failed to report. None lasts more than two hours.
        expiry(prefixes.tail, DAY_MS),
        {
          ...expiry(prefixes.athenaResults, awsLimits.resultRetentionMs),
          abortIncompleteMultipartUploadAfter: Duration.days(1),
        },
      ],
    });
  }
}

function expiry(prefix: string, afterMs: number): LifecycleRule {
  return { id: `expire-${prefix.slice(0, -1)}`, prefix, expiration: Duration.millis(afterMs) };
}
