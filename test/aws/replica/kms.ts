import type { Access } from './iam.ts';
import { region, type Stack } from './stack.ts';

/** What a service asks of KMS, as the caller, when the resource is encrypted with a customer's key. */
const keyActions: Readonly<Record<string, readonly string[]>> = {
  's3:GetObject': ['kms:Decrypt'],
  's3:PutObject': ['kms:GenerateDataKey'],
  'sqs:ReceiveMessage': ['kms:Decrypt'],
  'sqs:SendMessage': ['kms:GenerateDataKey', 'kms:Decrypt'],
  'secretsmanager:GetSecretValue': ['kms:Decrypt'],
};

interface Encrypted {
  KmsKeyId?: string;
  KmsMasterKeyId?: string;
  BucketEncryption?: {
    ServerSideEncryptionConfiguration: { ServerSideEncryptionByDefault: { KMSMasterKeyID?: string } }[];
  };
}

/** The use of a customer's key that `access` brings with it. */
export function keyAccessOf(stack: Stack, { action, resource }: Access): Access[] {
  const actions = keyActions[action];
  if (!actions) return [];
  const owner = ['AWS::S3::Bucket', 'AWS::SQS::Queue', 'AWS::SecretsManager::Secret']
    .flatMap((type) => stack.all<Encrypted>(type))
    .find(({ identity }) => (identity.Arn ?? identity.Ref) === resource.split('/')[0]);
  const bucketRule = owner?.BucketEncryption?.ServerSideEncryptionConfiguration[0];
  const key =
    owner?.KmsKeyId ?? owner?.KmsMasterKeyId ?? bucketRule?.ServerSideEncryptionByDefault.KMSMasterKeyID;
  if (!key?.startsWith('arn:')) return [];
  const context = { 'kms:viaservice': `${action.split(':')[0]}.${region}.amazonaws.com` };
  return actions.map((keyAction) => ({ action: keyAction, resource: key, context }));
}
