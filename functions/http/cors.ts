import { quote } from '../../shared/errors.ts';
import { failureResponse } from './failures.ts';
import { isIngestPath } from './ingest-paths.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from './messages.ts';
import { anyOrigin } from './origins.ts';

type RequestHead = Pick<HttpRequest, 'method' | 'path' | 'headers'>;

/** The longest that Chromium keeps a preflight's answer. */
const PREFLIGHT_SECONDS = 7200;

/** Whether a request sends telemetry, or is a browser's question whether it may. */
export function isSending({ method, path, headers }: RequestHead): boolean {
  const intended = method === 'OPTIONS' ? headers['access-control-request-method'] : method;
  return intended === 'POST' && isIngestPath(path);
}

/** Lets pages of these origins send telemetry and read the answers. No other route is opened to them. */
export function withCors(handler: HttpHandler, origins: readonly string[]): HttpHandler {
  return async (request) => {
    const isPreflight = request.method === 'OPTIONS' && isSending(request);
    const response = isPreflight ? preflight(request, origins) : await handler(request);
    return addCorsHeaders(request, response, origins);
  };
}

/** For an answer that is made outside `withCors`. */
export function addCorsHeaders(
  request: RequestHead,
  response: HttpResponse,
  origins: readonly string[],
): HttpResponse {
  const allowed = isSending(request) && allowedOrigin(request, origins);
  if (!allowed) return response;
  const headers = {
    ...response.headers,
    'access-control-allow-origin': allowed,
    'access-control-expose-headers': 'Retry-After',
    // `sendBeacon` always asks for credentials, which a browser grants only to an origin that is named.
    ...(allowed !== anyOrigin && { 'access-control-allow-credentials': 'true' }),
    vary: 'Origin',
  };
  return { ...response, headers };
}

function allowedOrigin({ headers: { origin } }: RequestHead, origins: readonly string[]): string | undefined {
  return origin && [origin, anyOrigin].find((candidate) => origins.includes(candidate));
}

function preflight(request: RequestHead, origins: readonly string[]): HttpResponse {
  const { origin = '', 'access-control-request-headers': asked = '' } = request.headers;
  if (!allowedOrigin(request, origins)) {
    const message = `Pages of the origin ${quote(origin)} may not send telemetry here.`;
    return failureResponse(request, { status: 403, code: 'foreign_origin', message });
  }
  // Any `X-P-*` header is a field, so no fixed list would do, and `*` leaves out Authorization.
  const names = asked.split(',').map((name) => name.trim());
  const headers = {
    'access-control-allow-methods': 'POST',
    'access-control-allow-headers': names.filter((name) => /^[\w.-]+$/.test(name)).join(', '),
    'access-control-max-age': String(PREFLIGHT_SECONDS),
  };
  return { status: 204, headers, body: '' };
}
