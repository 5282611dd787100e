import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { contextProps } from './context-props.ts';
import { Lakelet } from './lakelet.ts';

/** One Lakelet, set up by CDK context, and the outputs that its users need. */
export class LakeletStack extends Stack {
  constructor(scope: Construct, id: string) {
    super(scope, id, { description: 'Lakelet: OpenTelemetry in, Delta tables on S3, SQL out' });
    const lakelet = new Lakelet(this, 'Lakelet', contextProps(this));
    const output = (name: string, value: string, description: string): CfnOutput =>
      new CfnOutput(this, name, { value, description });

    output('OtlpEndpoint', lakelet.url, 'For OTEL_EXPORTER_OTLP_ENDPOINT');
    output('ApiUrl', lakelet.url, 'For LAKELET_ENDPOINT; the API is under /api/v1');
    output('UiUrl', `${lakelet.url}/`, 'The web UI');
    output('WebSocketUrl', lakelet.webSocketUrl, 'For live tail over WebSocket');
    output('AdminKeySecretArn', lakelet.adminKey.secretArn, 'The secret whose text is the admin key');
    output('BucketName', lakelet.bucket.bucketName, 'Holds all data, and outlives the stack');
    output('DatabaseName', lakelet.database.ref, 'The Glue database');
    output('WorkGroupName', lakelet.workGroup.ref, 'The Athena workgroup');
    if (lakelet.domainTarget) output('DomainTarget', lakelet.domainTarget, 'Where the domain must point');
  }
}
