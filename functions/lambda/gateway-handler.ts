import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';
import { secretKey } from '../../shared/aws/secret-key.ts';
import { UnavailableError } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { failureOf, failureResponse } from '../http/failures.ts';
import type { HttpHandler, HttpRequest } from '../http/messages.ts';
import { createRouter, type Route } from '../http/router.ts';
import { withDeadline } from './deadline.ts';
import { type Environment, readEnvironment } from './environment.ts';
import { type GatewayResult, requestOf, resultOf } from './gateway-events.ts';
import { monitoring } from './monitoring.ts';

/** Before the function's time is up, routes are first asked to stop, and then answered for. */
const stopMarginMs = 2000;
const answerMarginMs = 1000;

/**
 * A Lambda handler that serves routes behind API Gateway. It never throws and never times out,
 * since the gateway would answer 500, and on a 500 OTLP clients drop their data.
 */
export function gatewayHandler(
  createRoutes: (environment: Environment, monitor: Monitor) => Route[],
): (event: unknown, context: Context) => Promise<GatewayResult> {
  const monitor = new PowertoolsMonitor();
  let router: HttpHandler | undefined;

  // Done in the first request, where a failure can be answered, and again in the next if it fails.
  function setUp(): HttpHandler {
    const environment = readEnvironment();
    const authenticate = adminKeyAccess(secretKey(environment.LAKELET_ADMIN_KEY_SECRET_ARN));
    return createRouter(createRoutes(environment, monitor), authenticate, monitor);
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
      invocation.response = resultOf(failureResponse(addressOf(event), failureOf(error)));
    })
    .handler((event, context) =>
      withDeadline(context, stopMarginMs, async (signal) => {
        router ??= setUp();
        const request = requestOf(event);
        const response = await router({ ...request, signal });
        return resultOf(request.method === 'HEAD' ? { ...response, body: '' } : response);
      }),
    );
}

/** What decides the form of a failure, even when the event itself is the trouble. */
function addressOf(event: unknown): Pick<HttpRequest, 'path' | 'headers'> {
  try {
    return requestOf(event);
  } catch {
    return { path: '/', headers: {} };
  }
}
