import { ApiMapping, DomainName, HttpApi, HttpMethod } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Construct } from 'constructs';
import { type Gateway, type GatewayProps, ingestMethods } from './gateway.ts';

/**
 * An HTTP API, with payload format 2.0 and the default stage. The ingest function answers for CORS, since
 * the gateway's own setting would open every route.
 */
export class HttpGateway extends Construct implements Gateway {
  readonly httpApi: HttpApi;
  readonly url: string;
  readonly domainTarget: Gateway['domainTarget'];
  readonly metrics: Gateway['metrics'];

  constructor(scope: Construct, id: string, { name, ingest, api, domain }: GatewayProps) {
    super(scope, id);
    const domainName =
      domain && new DomainName(this, 'Domain', { domainName: domain.name, certificate: domain.certificate });
    this.httpApi = new HttpApi(this, 'Api', {
      apiName: name,
      defaultIntegration: new HttpLambdaIntegration('Api', api),
    });
    if (domainName) new ApiMapping(this, 'Mapping', { api: this.httpApi, domainName });
    const integration = new HttpLambdaIntegration('Ingest', ingest, { scopePermissionToRoute: false });
    for (const { path, method } of ingestMethods)
      this.httpApi.addRoutes({ path, methods: [HttpMethod[method]], integration });

    this.url = this.httpApi.apiEndpoint;
    this.domainTarget = domainName && {
      dnsName: domainName.regionalDomainName,
      hostedZoneId: domainName.regionalHostedZoneId,
    };
    this.metrics = {
      requests: this.httpApi.metricCount({ statistic: 'Sum' }),
      clientErrors: this.httpApi.metricClientError(),
      serverErrors: this.httpApi.metricServerError(),
      latency: this.httpApi.metricLatency({ statistic: 'p99' }),
    };
  }
}
