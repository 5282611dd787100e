export function httpApiEvent(method: string, rawPath: string, fields = {}, stage = '$default') {
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath,
    rawQueryString: '',
    headers: {},
    requestContext: { stage, http: { method, path: rawPath } },
    isBase64Encoded: false,
    ...fields,
  };
}

/** A REST API sends null for whatever the request lacks. */
export function restApiEvent(httpMethod: string, resource: string, proxy?: string, fields = {}) {
  return {
    httpMethod,
    resource,
    path: resource.replace('{proxy+}', proxy ?? ''),
    pathParameters: proxy ? { proxy } : null,
    headers: null,
    multiValueHeaders: null,
    queryStringParameters: null,
    multiValueQueryStringParameters: null,
    requestContext: { stage: 'live' },
    body: null,
    isBase64Encoded: false,
    ...fields,
  };
}
