import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { prefixes } from '../shared/store/layout.ts';
import type { Permission } from './bundled-function.ts';
import type { FunctionName } from './bundling/bundle-function.ts';
import type { Catalog } from './catalog.ts';
import type { SocketGateway } from './socket-gateway.ts';
import type { WorkQueue } from './work-queue.ts';

/** What the functions work on. */
export interface Resources {
  readonly bucket: IBucket;
  readonly encryptionKey: IKey | undefined;
  readonly adminKey: ISecret;
  readonly batches: WorkQueue;
  readonly jobs: WorkQueue;
  readonly catalog: Catalog;
  readonly sockets: SocketGateway;
}

/** Everything that each function may do. */
export function permissionsOn(resources: Resources): Record<FunctionName, Permission[]> {
  const { bucket, encryptionKey, adminKey, batches, jobs, catalog, sockets } = resources;
  const objects = (actions: string[], ...folders: string[]): Permission => ({
    actions,
    resources: folders.map((folder) => bucket.arnForObjects(`${folder}*`)),
  });
  const keys = new Set([encryptionKey, bucket.encryptionKey].flatMap((key) => key?.keyArn ?? []));
  const common: Permission[] = [
    // Without this, S3 answers 403 for a missing key. Reading one names no prefix to hold it to.
    { actions: ['s3:ListBucket'], resources: [bucket.bucketArn] },
    ...[...keys].map((arn) => ({ actions: ['kms:Decrypt', 'kms:GenerateDataKey'], resources: [arn] })),
  ];
  const readAdminKey = { actions: ['secretsmanager:GetSecretValue'], resources: [adminKey.secretArn] };
  const registerTables = {
    actions: ['glue:GetTable', 'glue:CreateTable', 'glue:UpdateTable'],
    resources: catalog.glueArns,
  };

  // Athena acts with its caller's permissions, so these bound what any SQL can reach.
  const runAthena: Permission[] = [
    {
      actions: [
        'athena:StartQueryExecution',
        'athena:StopQueryExecution',
        'athena:GetQueryExecution',
        'athena:GetQueryResults',
        'athena:GetWorkGroup',
      ],
      resources: [catalog.workGroupArn],
    },
    { actions: ['athena:GetDataCatalog'], resources: [catalog.dataCatalogArn] },
    {
      actions: [
        'glue:GetDatabase',
        'glue:GetDatabases',
        'glue:GetTable',
        'glue:GetTables',
        'glue:GetPartitions',
      ],
      resources: catalog.glueArns,
    },
    { actions: ['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], resources: [bucket.bucketArn] },
    objects(
      ['s3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload', 's3:ListMultipartUploadParts'],
      prefixes.athenaResults,
    ),
    // What the function itself may read or write besides, SQL may not.
    {
      ...objects(
        ['s3:GetObject', 's3:PutObject', 's3:DeleteObject'],
        prefixes.keys,
        prefixes.saved,
        prefixes.streams,
        prefixes.queries,
        prefixes.spill,
      ),
      denyViaServices: true,
    },
  ];

  return {
    ingest: [
      ...common,
      readAdminKey,
      objects(['s3:GetObject', 's3:PutObject'], prefixes.streams),
      objects(['s3:GetObject'], prefixes.keys),
      objects(['s3:PutObject'], prefixes.spill),
      onQueues(['sqs:SendMessage'], batches.queue),
    ],
    writer: [
      ...common,
      consume(batches.queue),
      objects(['s3:GetObject'], prefixes.spill),
      // It makes a stream again for a batch that was acknowledged after the stream's deletion.
      objects(['s3:GetObject', 's3:PutObject'], prefixes.tables, prefixes.streams),
      registerTables,
    ],
    api: [
      ...common,
      readAdminKey,
      objects(['s3:GetObject'], prefixes.tables),
      objects(['s3:GetObject', 's3:PutObject'], prefixes.streams, prefixes.keys, prefixes.saved),
      // For an audit event that is too large for a message.
      objects(['s3:PutObject'], prefixes.spill),
      objects(['s3:GetObject', 's3:PutObject', 's3:DeleteObject'], prefixes.queries),
      ...runAthena,
      onQueues(['sqs:SendMessage'], batches.queue, jobs.queue),
      onQueues(['sqs:GetQueueAttributes'], batches.queue, batches.deadLetters),
      onQueues(['sqs:ReceiveMessage', 'sqs:DeleteMessage'], batches.deadLetters),
      // For the age of the backlog. This action cannot be held to a resource.
      { actions: ['cloudwatch:GetMetricStatistics'], resources: ['*'] },
    ],
    maintenance: [
      ...common,
      consume(jobs.queue),
      onQueues(['sqs:SendMessage'], jobs.queue),
      objects(['s3:GetObject', 's3:PutObject'], prefixes.queries, prefixes.streams),
      objects(['s3:GetObject', 's3:PutObject', 's3:DeleteObject'], prefixes.tables),
      registerTables,
      { actions: ['glue:DeleteTable'], resources: catalog.glueArns },
    ],
    tail: [
      ...common,
      readAdminKey,
      objects(['s3:GetObject'], prefixes.tables, prefixes.streams, prefixes.keys),
      objects(['s3:GetObject', 's3:PutObject', 's3:DeleteObject'], prefixes.tail),
      { actions: ['execute-api:ManageConnections'], resources: sockets.connectionArns },
    ],
  };
}

function onQueues(actions: string[], ...queues: IQueue[]): Permission {
  return { actions, resources: queues.map((queue) => queue.queueArn) };
}

/** Lambda polls with the function's role, and the function itself brings failed messages back early. */
function consume(queue: IQueue): Permission {
  return onQueues(
    ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes', 'sqs:ChangeMessageVisibility'],
    queue,
  );
}
