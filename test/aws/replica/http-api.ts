import { randomUUID } from 'node:crypto';
import {
  chooseRoute,
  collapsed,
  eventBody,
  type FunctionFinder,
  type Gateway,
  grouped,
  headerPairs,
  maxGatewayBytes,
  replyOf,
  within,
} from './gateway.ts';
import { jsonReply, splitTarget } from './http.ts';
import type { Stack } from './stack.ts';

const textTypes = /^(text\/|application\/(json|xml|javascript)\b)/i;

interface Integration {
  IntegrationUri: string;
  PayloadFormatVersion: string;
  TimeoutInMillis?: number;
}

/** The template's HTTP API, on its `$default` stage. */
export function httpApi(stack: Stack, functionAt: FunctionFinder): Gateway {
  const apis = stack.all<{ ProtocolType: string }>('AWS::ApiGatewayV2::Api');
  const integrations = stack.all<Integration>('AWS::ApiGatewayV2::Integration');
  const routes = stack
    .all<{ ApiId: string; RouteKey: string; Target: string }>('AWS::ApiGatewayV2::Route')
    .filter(({ ApiId }) => apis.some(({ id, ProtocolType }) => id === ApiId && ProtocolType === 'HTTP'))
    .map(({ ApiId: apiId, RouteKey: key, Target }) => {
      const integration = integrations.find(({ id }) => Target === `integrations/${id}`);
      if (integration?.PayloadFormatVersion !== '2.0')
        throw new Error(`${key} has no integration of format 2.0.`);
      const [method = '', path = ''] = key.split(' ');
      return { apiId, key, method, path, integration };
    });
  const fallback = routes.find(({ key }) => key === '$default');

  return async (request) => {
    if (request.body.length > maxGatewayBytes) return jsonReply(413, { message: 'Request Entity Too Large' });
    const { path, queryString } = splitTarget(request.target);
    const { route = fallback, pathParameters } = chooseRoute(routes, request.method, path) ?? {};
    if (!route) return jsonReply(404, { message: 'Not Found' });
    const { apiId, key: routeKey, integration } = route;
    const target = functionAt(integration.IntegrationUri);
    const resource = route === fallback ? '$default' : request.method + route.path;
    if (
      !target.permits('apigateway.amazonaws.com', stack.arn('execute-api', `${apiId}/$default/${resource}`))
    ) {
      return jsonReply(500, { message: 'Internal Server Error' });
    }

    const joined = (values: string[]) => values.join(',');
    const headers = collapsed(
      grouped(headerPairs(request).map(([name, value]) => [name.toLowerCase(), value])),
      joined,
    );
    const event = {
      version: '2.0',
      routeKey,
      rawPath: path,
      rawQueryString: queryString,
      headers,
      queryStringParameters: queryString
        ? collapsed(grouped(new URLSearchParams(queryString)), joined)
        : undefined,
      pathParameters,
      requestContext: {
        accountId: stack.account,
        apiId,
        domainName: headers.host,
        http: {
          method: request.method,
          path,
          protocol: 'HTTP/1.1',
          sourceIp: '127.0.0.1',
          userAgent: headers['user-agent'],
        },
        requestId: randomUUID(),
        routeKey,
        stage: '$default',
        timeEpoch: Date.now(),
      },
      ...eventBody(request.body, !textTypes.test(headers['content-type'] ?? '')),
    };
    const outcome = await within(integration.TimeoutInMillis ?? 30_000, target.invoke(event));
    if (!outcome || outcome.failure === 'throttled')
      return jsonReply(503, { message: 'Service Unavailable' });
    if (outcome.failure === 'too_large') return jsonReply(413, { message: 'Request Entity Too Large' });
    const reply = outcome.failure ? undefined : replyOf(outcome.result, true);
    return reply ?? jsonReply(500, { message: 'Internal Server Error' });
  };
}
