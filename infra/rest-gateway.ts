import { Stack } from 'aws-cdk-lib';
import {
  EndpointType,
  type IResource,
  LambdaIntegration,
  Resource,
  ResponseType,
  RestApi,
  SecurityPolicy,
} from 'aws-cdk-lib/aws-apigateway';
import { CfnWebACLAssociation } from 'aws-cdk-lib/aws-wafv2';
import { Construct } from 'constructs';
import { type Gateway, type GatewayProps, ingestMethods } from './gateway.ts';

export interface RestGatewayProps extends GatewayProps {
  readonly webAclArn: string | undefined;
}

/** The gateway's own answers tell nothing but their status, which a page needs in order to retry. */
const readableByPages = {
  'Access-Control-Allow-Origin': "'*'",
  'Access-Control-Expose-Headers': "'Retry-After'",
};

/** A regional REST API with one stage. */
export class RestGateway extends Construct implements Gateway {
  readonly restApi: RestApi;
  readonly url: string;
  readonly domainTarget: Gateway['domainTarget'];
  readonly metrics: Gateway['metrics'];

  constructor(scope: Construct, id: string, { name, ingest, api, domain, webAclArn }: RestGatewayProps) {
    super(scope, id);
    // One permission for each function: one for each method would come close to a policy's 20 KB.
    const toApi = new LambdaIntegration(api, { scopePermissionToMethod: false });
    const toIngest = new LambdaIntegration(ingest, { scopePermissionToMethod: false });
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
    for (const { path, method } of ingestMethods) root.resourceForPath(path).addMethod(method, toIngest);
    routeTheRest(root, toApi);

    // The gateway answers 500 for a throttled function, and on a 500 OTLP clients drop their data.
    this.restApi.addGatewayResponse('Unavailable', {
      type: ResponseType.DEFAULT_5XX,
      statusCode: '503',
      responseHeaders: { 'Retry-After': "'1'", ...readableByPages },
    });
    this.restApi.addGatewayResponse('Refused', {
      type: ResponseType.DEFAULT_4XX,
      responseHeaders: readableByPages,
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

/** A resource hides the `{proxy+}` above it, so each one needs its own way for other methods and paths. */
function routeTheRest(resource: IResource, integration: LambdaIntegration): void {
  if (!resource.node.tryFindChild('ANY')) resource.addMethod('ANY', integration);
  if (resource.path.endsWith('+}')) return;
  const children = resource.node.children.filter((child) => child instanceof Resource);
  // Only one of a resource's children may be a variable.
  if (!children.some(({ path }) => path.endsWith('}'))) children.push(resource.addResource('{proxy+}'));
  for (const child of children) routeTheRest(child, integration);
}
