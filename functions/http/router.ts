import type { Authenticator, Principal } from '../../shared/auth/authenticator.ts';
import { presentedKey } from '../../shared/auth/presented-key.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { failureOf, failureResponse } from './failures.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from './messages.ts';

export interface RouteContext {
  readonly request: HttpRequest;
  readonly principal: Principal;
  /** The decoded value of a `{name}` in the route's path. */
  param(name: string): string;
}

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Such as `/api/v1/query/{id}`. */
  readonly path: string;
  /** What the caller must be allowed to do. Only `public` needs no key. */
  readonly access: 'public' | 'ingest' | 'query' | 'read' | 'admin';
  handle(context: RouteContext): Promise<HttpResponse>;
}

const anonymous: Principal = { id: 'anonymous', mayUse: () => false };

/** Routes are tried in order. HEAD is answered as GET, and the transport drops the body. */
export function createRouter(
  routes: readonly Route[],
  authenticate: Authenticator,
  monitor: Monitor,
): HttpHandler {
  const patterns = routes.map((route) => ({
    route,
    pattern: new RegExp(`^${route.path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}/?$`),
  }));

  async function dispatch(request: HttpRequest): Promise<HttpResponse> {
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const atPath = patterns.filter(({ pattern }) => pattern.test(request.path));
    const match = atPath.find(({ route }) => route.method === method);
    const principal =
      match?.route.access === 'public' ? anonymous : await authenticate(presentedKey(request.headers));
    if (!match)
      return noRoute(
        request,
        atPath.map(({ route }) => route.method),
      );
    const params = match.pattern.exec(request.path)?.groups ?? {};
    return match.route.handle({ request, principal, param: (name) => decodeSegment(params[name] ?? '') });
  }

  return (request) =>
    dispatch(request).catch((error: unknown) => {
      const failure = failureOf(error);
      if (failure.status >= 500) {
        monitor.error('A request failed', { method: request.method, path: request.path, error });
        monitor.count('Faults', 1);
      }
      return failureResponse(request, failure);
    });
}

function noRoute(request: HttpRequest, allowed: readonly string[]): HttpResponse {
  if (allowed.length === 0)
    throw new RequestError(404, 'not_found', `Nothing is served at ${quote(request.path)}.`);
  const allow = allowed.join(', ');
  const message = `${quote(request.path)} takes ${allow}, not ${request.method}.`;
  const response = failureResponse(request, { status: 405, code: 'method_not_allowed', message });
  return { ...response, headers: { ...response.headers, allow } };
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch (cause) {
    throw new RequestError(400, 'invalid_path', `${quote(segment)} is not valid percent-encoding.`, {
      cause,
    });
  }
}
