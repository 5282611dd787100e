import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { AuditLog } from '../../shared/audit/audit-log.ts';
import { type AccessSettings, readAccessSettings } from '../../shared/auth/access-settings.ts';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { withKeysAndTokens } from '../../shared/auth/credentials.ts';
import { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { secretKey } from '../../shared/aws/secret-key.ts';
import { SqsSender } from '../../shared/aws/sqs-sender.ts';
import { UnavailableError } from '../../shared/errors.ts';
import type { IngestDependencies } from '../../shared/ingest/ingestor.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { compressed } from '../http/compression.ts';
import { addCorsHeaders, withCors } from '../http/cors.ts';
import { failureOf, failureResponse } from '../http/failures.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from '../http/messages.ts';
import { createRouter, type Route } from '../http/router.ts';
import { withDeadline } from './deadline.ts';
import { type Environment, readEnvironment } from './environment.ts';
import { type GatewayResult, requestOf, resultOf } from './gateway-events.ts';
import { monitoring } from './monitoring.ts';

/** Before the function's time is up, routes are first asked to stop, and then answered for. */
const stopMarginMs = 2000;
const answerMarginMs = 1000;

/** What both functions behind the gateway need. */
export interface GatewayServices extends IngestDependencies {
  readonly store: ObjectStore;
  readonly keys: ApiKeys;
}

/**
 * A Lambda handler that serves routes behind API Gateway. It never throws and never times out,
 * since the gateway would answer 500, and on a 500 OTLP clients drop their data.
 */
export function gatewayHandler(
  createRoutes: (services: GatewayServices, environment: Environment, access: AccessSettings) => Route[],
): (event: unknown, context: Context) => Promise<GatewayResult> {
  const monitor = new PowertoolsMonitor();
  const origins = process.env.LAKELET_CORS_ORIGINS?.split(',') ?? [];
  let router: HttpHandler | undefined;

  // Done in the first request, where a failure can be answered, and again in the next if it fails.
  function setUp(): HttpHandler {
    const environment = readEnvironment();
    const store = new S3Store(environment.LAKELET_BUCKET);
    const keys = new ApiKeys(store, { isShared: true });
    const queue = new SqsSender(environment.LAKELET_QUEUE_URL, store);
    const services = { store, keys, queue, monitor, streams: new StreamRegistry(store) };
    const owner = adminKeyAccess(secretKey(environment.LAKELET_ADMIN_KEY_SECRET_ARN));
    const access = readAccessSettings(process.env);
    const authenticate = withKeysAndTokens(owner, keys, access);
    const routes = createRoutes(services, environment, access);
    return withCors(createRouter(routes, authenticate, monitor, new AuditLog(services)), origins);
  }

  return middy<unknown, GatewayResult>({
    timeoutEarlyInMillis: answerMarginMs,
    timeoutEarlyResponse() {
      throw new UnavailableError('The request ran out of time.');
    },
  })
    .use(monitoring(monitor))
    .onError((invocation) => {
      const { event, error } = invocation;
      monitor.error('A request failed', { error });
      monitor.count('Faults', 1);
      const head = addressOf(event);
      invocation.response = resultOf(addCorsHeaders(head, failureResponse(head, failureOf(error)), origins));
    })
    .handler((event, context) =>
      withDeadline(context, stopMarginMs, async (signal) => {
        router ??= setUp();
        const request = requestOf(event);
        const response = await router({ ...request, signal });
        if (request.method === 'HEAD') return resultOf({ ...response, body: '' });
        return resultOf(await compressed(request, await gathered(response, signal)));
      }),
    );
}

/** The gateway sends nothing until the function has returned. */
async function gathered({ stream, ...response }: HttpResponse, signal: AbortSignal): Promise<HttpResponse> {
  if (!stream) return response;
  let body = Buffer.from(response.body).toString();
  for await (const piece of stream({ signal, isBuffered: true })) body += piece;
  return { ...response, body };
}

/** What decides the form of a failure, even when the event itself is the trouble. */
function addressOf(event: unknown): Pick<HttpRequest, 'method' | 'path' | 'headers'> {
  try {
    return requestOf(event);
  } catch {
    return { method: 'GET', path: '/', headers: {} };
  }
}
