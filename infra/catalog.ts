import { ArnFormat, type Size, Stack } from 'aws-cdk-lib';
import { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { prefixes } from '../shared/store/layout.ts';

export interface CatalogProps {
  /** Names both the database and the workgroup. */
  readonly name: string;
  readonly bucket: IBucket;
  readonly encryptionKey: IKey | undefined;
  readonly queryScanLimit: Size;
}

/** The Glue database, whose tables the functions add, and the Athena workgroup that queries it. */
export class Catalog extends Construct {
  readonly database: CfnDatabase;
  readonly workGroup: CfnWorkGroup;
  /** Glue checks an action on a table against the catalog, the database and the table. */
  readonly glueArns: readonly string[];
  readonly workGroupArn: string;
  /** Athena's own name for the account's Glue catalog. */
  readonly dataCatalogArn: string;

  constructor(scope: Construct, id: string, { name, bucket, encryptionKey, queryScanLimit }: CatalogProps) {
    super(scope, id);
    const stack = Stack.of(this);
    this.database = new CfnDatabase(this, 'Database', {
      catalogId: stack.account,
      databaseInput: { name, description: 'A Delta table for each Lakelet stream' },
    });
    this.workGroup = new CfnWorkGroup(this, 'WorkGroup', {
      name,
      description: "Lakelet's queries",
      // A workgroup that has run a query counts as not empty, and could not be deleted.
      recursiveDeleteOption: true,
      workGroupConfiguration: {
        enforceWorkGroupConfiguration: true,
        bytesScannedCutoffPerQuery: queryScanLimit.toBytes(),
        // Earlier engines cannot read Delta tables.
        engineVersion: { selectedEngineVersion: 'Athena engine version 3' },
        // They are billed as custom metrics.
        publishCloudWatchMetricsEnabled: false,
        resultConfiguration: {
          outputLocation: bucket.s3UrlForObject(prefixes.athenaResults),
          encryptionConfiguration: encryptionKey
            ? { encryptionOption: 'SSE_KMS', kmsKey: encryptionKey.keyArn }
            : { encryptionOption: 'SSE_S3' },
        },
      },
    });

    const arn = (service: string, resource: string, resourceName?: string): string =>
      stack.formatArn({ service, resource, resourceName, arnFormat: ArnFormat.SLASH_RESOURCE_NAME });
    this.glueArns = [
      arn('glue', 'catalog'),
      arn('glue', 'database', name),
      arn('glue', 'table', `${name}/*`),
    ];
    this.workGroupArn = arn('athena', 'workgroup', name);
    this.dataCatalogArn = arn('athena', 'datacatalog', 'AwsDataCatalog');
  }
}
