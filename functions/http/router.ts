import type { Attempt, AuditLog } from '../../shared/audit/audit-log.ts';
import type { Authenticator } from '../../shared/auth/authenticator.ts';
import { anonymousId, type Identity, identify } from '../../shared/auth/identity.ts';
import { isKeyId } from '../../shared/auth/key-text.ts';
import { presentedKey } from '../../shared/auth/presented-key.ts';
import { RateLimiter } from '../../shared/auth/rate-limiter.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { isStreamName } from '../../shared/streams/stream-names.ts';
import { authorize, type GuardedRoute, isChange } from './authorize.ts';
import { type Failure, failureOf, failureResponse } from './failures.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from './messages.ts';

export interface RouteContext {
  readonly request: HttpRequest;
  readonly principal: Identity;
  /** The decoded value of a `{name}` in the route's path. */
  param(name: string): string;
  /** For an answer that goes on: throws once the caller's key is revoked or has expired. */
  reauthorize(): Promise<void>;
}

export interface RouteResponse extends HttpResponse {
  /** What to add to the audit event of a change. Never a secret, or text that may name a person. */
  readonly audit?: Pick<Attempt, 'keyId' | 'details'>;
}

export interface Route extends GuardedRoute {
  /** It changes what is stored, though it is neither an ingest nor an admin route. */
  readonly writesStore?: true;
  /** Where else a key may be, for a browser that cannot set a header. */
  otherKey?(request: HttpRequest): string | undefined;
  handle(context: RouteContext): Promise<RouteResponse>;
}

type Params = Readonly<Record<string, string | undefined>>;

/** Whom a public route serves. */
const stranger = identify({ id: anonymousId, role: 'ingest', streams: [] });

/** Routes are tried in order. HEAD is answered as GET, and the transport drops the body. */
export function createRouter(
  routes: readonly Route[],
  authenticate: Authenticator,
  monitor: Monitor,
  auditLog?: AuditLog,
): HttpHandler {
  const limiter = new RateLimiter();
  const patterns = routes.map((route) => ({
    route,
    pattern: new RegExp(`^${route.path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}/?$`),
  }));

  async function callerOf(request: HttpRequest, route: Route | undefined): Promise<Identity> {
    if (route?.access === 'public') return stranger;
    return authenticate(presentedKey(request.headers) ?? route?.otherKey?.(request));
  }

  async function dispatch(request: HttpRequest): Promise<HttpResponse> {
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const atPath = patterns.filter(({ pattern }) => pattern.test(request.path));
    const match = atPath.find(({ route }) => route.method === method);
    const caller = await callerOf(request, match?.route);
    const waitSeconds = caller.requestsPerMinute && limiter.take(caller.id, caller.requestsPerMinute);
    if (waitSeconds) {
      const message = `This key may make ${caller.requestsPerMinute} requests a minute. Try again in ${waitSeconds} s.`;
      return refusal(
        request,
        { status: 429, code: 'rate_limited', message },
        'retry-after',
        `${waitSeconds}`,
      );
    }
    if (!match)
      return noRoute(
        request,
        atPath.map(({ route }) => route.method),
      );
    return serve(match.route, request, caller, decodeParams(match.pattern.exec(request.path)?.groups));
  }

  async function serve(
    route: Route,
    request: HttpRequest,
    caller: Identity,
    params: Params,
  ): Promise<HttpResponse> {
    const log = isChange(route) ? auditLog : undefined;
    try {
      const principal = authorize(route, caller, params.stream);
      const { audit, ...response } = await route.handle({
        request,
        principal,
        param: (name) => params[name] ?? '',
        reauthorize: async () => void authorize(route, await callerOf(request, route), params.stream),
      });
      await log?.record({ ...attemptOf(route, caller, params), status: response.status, ...audit });
      return response;
    } catch (error) {
      const { status, code } = failureOf(error);
      await log?.record({ ...attemptOf(route, caller, params), status, errorCode: code });
      throw error;
    }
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

/** Keeps only what can be a stream's name or a key's id: a whole key may be in the path by mistake. */
function attemptOf(
  { method, path }: Route,
  actor: Identity,
  { stream = '', key = '' }: Params,
): Omit<Attempt, 'status'> {
  return {
    actor,
    action: `${method} ${path}`,
    stream: isStreamName(stream) ? stream : undefined,
    keyId: isKeyId(key) ? key : undefined,
  };
}

function noRoute(request: HttpRequest, allowed: readonly string[]): HttpResponse {
  if (allowed.length === 0)
    throw new RequestError(404, 'not_found', `Nothing is served at ${quote(request.path)}.`);
  const allow = allowed.join(', ');
  const message = `${quote(request.path)} takes ${allow}, not ${request.method}.`;
  return refusal(request, { status: 405, code: 'method_not_allowed', message }, 'allow', allow);
}

function refusal(request: HttpRequest, failure: Failure, header: string, value: string): HttpResponse {
  const response = failureResponse(request, failure);
  return { ...response, headers: { ...response.headers, [header]: value } };
}

function decodeParams(segments: Readonly<Record<string, string>> = {}): Params {
  return Object.fromEntries(Object.entries(segments).map(([name, text]) => [name, decodeSegment(text)]));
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
