import { randomUUID } from 'node:crypto';
import { unzipSync } from 'node:zlib';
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
import { jsonReply, type Reply, type Request, splitTarget } from './http.ts';
import { matchesPattern } from './iam.ts';
import type { Stack } from './stack.ts';

interface Method {
  HttpMethod: string;
  ResourceId: string;
  Integration: { Uri: string; TimeoutInMillis?: number };
}

/** The answers that the gateway gives by itself, under the types by which a template can change them. */
const ownAnswers = {
  API_CONFIGURATION_ERROR: [500, 'Internal server error'],
  DEFAULT_5XX: [502, 'Internal server error'],
  INTEGRATION_TIMEOUT: [504, 'Endpoint request timed out'],
  MISSING_AUTHENTICATION_TOKEN: [403, 'Missing Authentication Token'],
  REQUEST_TOO_LARGE: [413, 'Request Too Long'],
  UNSUPPORTED_MEDIA_TYPE: [415, 'Unsupported Media Type'],
} as const;

/** The template's REST API, under the name of its stage. */
export function restApi(stack: Stack, functionAt: FunctionFinder): Gateway {
  const [api] = stack.all<{ BinaryMediaTypes?: string[] }>('AWS::ApiGateway::RestApi');
  const stage = stack.all<{ StageName: string }>('AWS::ApiGateway::Stage')[0]?.StageName;
  const resources = stack.all<{ ParentId: string; PathPart: string }>('AWS::ApiGateway::Resource');
  const changed = stack.all<{ ResponseType: string; StatusCode?: string }>(
    'AWS::ApiGateway::GatewayResponse',
  );
  const routes = stack
    .all<Method>('AWS::ApiGateway::Method')
    .map(({ HttpMethod, ResourceId, Integration }) => ({
      method: HttpMethod,
      path: pathOf(ResourceId) || '/',
      integration: Integration,
    }));

  function pathOf(resourceId: string): string {
    const resource = resources.find(({ id }) => id === resourceId);
    return resource ? `${pathOf(resource.ParentId)}/${resource.PathPart}` : '';
  }

  function isBinary(mediaTypes = ''): boolean {
    const first = mediaTypes.split(/[,;]/)[0]?.trim() || 'application/json';
    return api?.BinaryMediaTypes?.some((pattern) => matchesPattern(pattern, first)) ?? false;
  }

  function answer(type: keyof typeof ownAnswers): Reply {
    const [status, message] = ownAnswers[type];
    const statusOf = (name: string) => changed.find(({ ResponseType }) => ResponseType === name)?.StatusCode;
    return jsonReply(Number(statusOf(type) ?? statusOf(`DEFAULT_${Math.floor(status / 100)}XX`) ?? status), {
      message,
    });
  }

  return async (request) => {
    if (request.body.length > maxGatewayBytes) return answer('REQUEST_TOO_LARGE');
    const { path: fullPath, queryString } = splitTarget(request.target);
    const [, askedStage, ...segments] = fullPath.split('/');
    if (askedStage !== stage) return jsonReply(403, { message: 'Forbidden' });
    const path = `/${segments.join('/')}`;
    const { route, pathParameters = null } = chooseRoute(routes, request.method, path) ?? {};
    if (!route) return answer('MISSING_AUTHENTICATION_TOKEN');
    const target = functionAt(route.integration.Uri);
    const source = stack.arn('execute-api', `${api?.id}/${stage}/${request.method}${path}`);
    if (!target.permits('apigateway.amazonaws.com', source)) return answer('API_CONFIGURATION_ERROR');
    const inflated = inflate(request);
    if (!inflated) return answer('UNSUPPORTED_MEDIA_TYPE');

    const last = (values: string[]) => values.at(-1);
    const headers = grouped(headerPairs(request));
    const query = grouped(new URLSearchParams(queryString));
    const { body = null, isBase64Encoded } = eventBody(inflated, isBinary(request.headers['content-type']));
    const event = {
      resource: route.path,
      path,
      httpMethod: request.method,
      headers: collapsed(headers, last),
      multiValueHeaders: headers,
      queryStringParameters: queryString ? collapsed(query, last) : null,
      multiValueQueryStringParameters: queryString ? query : null,
      pathParameters,
      stageVariables: null,
      requestContext: {
        accountId: stack.account,
        apiId: api?.id,
        httpMethod: request.method,
        identity: { sourceIp: '127.0.0.1' },
        path: fullPath,
        requestId: randomUUID(),
        requestTimeEpoch: Date.now(),
        resourcePath: route.path,
        stage,
      },
      body,
      isBase64Encoded,
    };
    const outcome = await within(route.integration.TimeoutInMillis ?? 29_000, target.invoke(event));
    if (!outcome) return answer('INTEGRATION_TIMEOUT');
    if (outcome.failure === 'throttled') return answer('API_CONFIGURATION_ERROR');
    if (outcome.failure === 'too_large') return answer('REQUEST_TOO_LARGE');
    const reply = outcome.failure ? undefined : replyOf(outcome.result, isBinary(request.headers.accept));
    return reply ?? answer('DEFAULT_5XX');
  };
}

/** The gateway inflates a body and leaves `Content-Encoding` as it was. Undefined when that fails. */
function inflate({ headers, body }: Request): Buffer | undefined {
  try {
    return /^(gzip|deflate)$/.test(headers['content-encoding'] ?? '') ? unzipSync(body) : body;
  } catch {
    return undefined;
  }
}
