import { Stack } from 'aws-cdk-lib';
import {
  EndpointType,
  LambdaIntegration,
  ResponseType,
  RestApi,
  SecurityPolicy,
} from 'aws-cdk-lib/aws-apigateway';
import { CfnWebACLAssociation } from 'aws-cdk-lib/aws-wafv2';
import { Construct } from 'constructs';
import { type Gateway, type GatewayProps, ingestRoots } from './gateway.ts';

export interface RestGatewayProps extends GatewayProps {
  readonly webAclArn: string | undefined;
}

/** A regional REST API with one stage. */
export class RestGateway extends Construct implements Gateway {
  readonly restApi: RestApi;
  readonly url: string;
  readonly domainTarget: Gateway['domainTarget'];
  readonly metrics: Gateway['metrics'];

  constructor(scope: Construct, id: string, { name, ingest, api, domain, webAclArn }: RestGatewayProps) {
    super(scope, id);
    const toApi = new LambdaIntegration(api, { allowTestInvoke: false });
    const toIngest = new LambdaIntegration(ingest, { allowTestInvoke: false });
    this.restApi = new RestApi(this, 'Api', {
      restApiName: name,
      endpointTypes: [EndpointType.REGIONAL],
      // A body of any type that is not listed is read as UTF-8, which damages protobuf.
      binaryMediaTypes: ['*/*'],
      deployOptions: { stageName: 'live' },
      // That role is one setting for the whole account, which a stack must not take over.
      cloudWatchRole: false,
      domainName: domain && {
        domainName: domain.name,
        certificate: domain.certificate,
        securityPolicy: SecurityPolicy.TLS_1_2,
      },
    });
    // The construct's user decides what the stack puts out.
    this.restApi.node.tryRemoveChild('Endpoint');
    const { root, deploymentStage, domainName, restApiId } = this.restApi;
    root.addMethod('ANY', toApi);
    root.addResource('{proxy+}').addMethod('ANY', toApi);
    for (const path of ingestRoots) root.addResource(path).addResource('{proxy+}').addMethod('ANY', toIngest);

    // The gateway answers 500 for a throttled function, and on a 500 OTLP clients drop their data.
    this.restApi.addGatewayResponse('Unavailable', {
      type: ResponseType.DEFAULT_5XX,
      statusCode: '503',
      responseHeaders: { 'Retry-After': "'1'" },
    });
    if (webAclArn)
      new CfnWebACLAssociation(this, 'WebAcl', { resourceArn: deploymentStage.stageArn, webAclArn });

    const { region, urlSuffix } = Stack.of(this);
    this.url = `https://${restApiId}.execute-api.${region}.${urlSuffix}/${deploymentStage.stageName}`;
    this.domainTarget = domainName && {
      dnsName: domainName.domainNameAliasDomainName,
      hostedZoneId: domainName.domainNameAliasHostedZoneId,
    };
    this.metrics = {
      requests: this.restApi.metricCount({ statistic: 'SampleCount' }),
      clientErrors: this.restApi.metricClientError(),
      serverErrors: this.restApi.metricServerError(),
      latency: this.restApi.metricLatency({ statistic: 'p99' }),
    };
  }
}
