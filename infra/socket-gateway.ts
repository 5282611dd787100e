import { Stack } from 'aws-cdk-lib';
import { WebSocketApi, WebSocketStage } from 'aws-cdk-lib/aws-apigatewayv2';
import { WebSocketLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import type { LakeletThrottle } from './props.ts';

const STAGE = 'live';

/** The WebSocket API of live tail. It is made before its function, which needs its address. */
export class SocketGateway extends Construct {
  readonly webSocketApi: WebSocketApi;
  readonly url: string;
  /** What sending to a client and closing its connection are allowed on. */
  readonly connectionArns: readonly string[];

  constructor(scope: Construct, id: string, name: string, throttle: LakeletThrottle | undefined) {
    super(scope, id);
    this.webSocketApi = new WebSocketApi(this, 'Api', { apiName: `${name}_tail` });
    new WebSocketStage(this, 'Stage', {
      webSocketApi: this.webSocketApi,
      stageName: STAGE,
      autoDeploy: true,
      throttle: throttle && {
        rateLimit: throttle.requestsPerSecond,
        burstLimit: throttle.burst ?? throttle.requestsPerSecond,
      },
    });
    this.url = `${this.webSocketApi.apiEndpoint}/${STAGE}`;
    this.connectionArns = ['POST', 'DELETE'].map((method) =>
      Stack.of(this).formatArn({
        service: 'execute-api',
        resource: this.webSocketApi.apiId,
        resourceName: `${STAGE}/${method}/@connections/*`,
      }),
    );
  }

  routeTo(tail: IFunction): void {
    // An integration gives permission only to the first route that uses it, so each has its own.
    for (const route of ['$connect', '$default', '$disconnect'])
      this.webSocketApi.addRoute(route, { integration: new WebSocketLambdaIntegration('Tail', tail) });
  }
}
