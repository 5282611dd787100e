import { CreateDatabaseCommand, type DatabaseInput, GlueClient } from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import {
  CreateSecretCommand,
  GetRandomPasswordCommand,
  type GetRandomPasswordRequest,
  SecretsManagerClient,
} from '@aws-sdk/client-secrets-manager';
import { CreateQueueCommand, SQSClient } from '@aws-sdk/client-sqs';
import { administrator } from './account.ts';
import { region, type Stack } from './stack.ts';

/** Types that are made here, that another part of the replica reads, or that play no part in a request. */
const knownTypes =
  /^AWS::(ApiGateway|ApiGatewayV2|Athena|CDK|CloudWatch|Events|Glue|IAM|KMS|Lambda|Logs|S3|SecretsManager|SNS|SQS)::/;

export type Clients = ReturnType<typeof administratorClients>;

export function administratorClients(endpoint: string) {
  const config = {
    endpoint,
    region,
    credentials: { accessKeyId: administrator, secretAccessKey: 'testing' },
  };
  return {
    glue: new GlueClient(config),
    s3: new S3Client(config),
    secrets: new SecretsManagerClient(config),
    sqs: new SQSClient(config),
  };
}

interface Queue {
  MaximumMessageSize?: number;
  MessageRetentionPeriod?: number;
  VisibilityTimeout?: number;
  RedrivePolicy?: object;
}

/** Makes the template's buckets, queues, databases and secrets in moto. */
export async function createResources(stack: Stack, { glue, s3, secrets, sqs }: Clients): Promise<void> {
  for (const { Type } of Object.values(stack.template.Resources)) {
    if (!knownTypes.test(Type)) throw new Error(`The replica cannot deploy a ${Type}.`);
  }
  for (const { identity } of stack.all('AWS::S3::Bucket')) {
    await s3.send(new CreateBucketCommand({ Bucket: identity.Ref }));
  }
  const deadLettersFirst = stack
    .all<Queue>('AWS::SQS::Queue')
    .sort((a, b) => Number('RedrivePolicy' in a) - Number('RedrivePolicy' in b));
  for (const {
    identity,
    MaximumMessageSize,
    MessageRetentionPeriod,
    VisibilityTimeout,
    RedrivePolicy,
  } of deadLettersFirst) {
    const given = Object.entries({
      MaximumMessageSize,
      MessageRetentionPeriod,
      VisibilityTimeout,
      RedrivePolicy,
    });
    const Attributes = Object.fromEntries(
      given.filter(([, value]) => value !== undefined).map(([name, value]) => [name, JSON.stringify(value)]),
    );
    await sqs.send(new CreateQueueCommand({ QueueName: identity.QueueName, Attributes }));
  }
  for (const { DatabaseInput } of stack.all<{ DatabaseInput: DatabaseInput }>('AWS::Glue::Database')) {
    await glue.send(new CreateDatabaseCommand({ DatabaseInput }));
  }
  for (const secret of stack.all<{ GenerateSecretString: GetRandomPasswordRequest }>(
    'AWS::SecretsManager::Secret',
  )) {
    const { RandomPassword } = await secrets.send(new GetRandomPasswordCommand(secret.GenerateSecretString));
    const { ARN = '' } = await secrets.send(
      new CreateSecretCommand({ Name: secret.identity.Name, SecretString: RandomPassword }),
    );
    stack.secretArns.set(secret.id, ARN);
  }
}
