import { isIPv4 } from 'node:net';
import { isSending } from '../../functions/http/cors.ts';
import { failureResponse } from '../../functions/http/failures.ts';
import type { HttpHandler } from '../../functions/http/messages.ts';
import { quote } from '../../shared/errors.ts';

/** Goes by the spelling alone: what any other name resolves to is up to whoever owns it. */
export function isLoopback(host: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'))
  );
}

/**
 * Keeps web pages away from a server that has no key. A page can post to loopback, which shows in
 * `Origin`, or point its own name at loopback and read the answers, which shows in `Host`.
 * Pages of the origins in `senders` may send telemetry, and do nothing else.
 */
export function refuseForeignCallers(handler: HttpHandler, senders: readonly string[] = []): HttpHandler {
  return async (request) => {
    const { host = 'localhost', origin } = request.headers;
    const refuse = (
      code: string,
      what: string,
      remedy = 'Set LAKELET_ADMIN_KEY',
    ): ReturnType<typeof failureResponse> =>
      failureResponse(request, {
        status: 403,
        code,
        message: `A server with no key refuses ${what}. ${remedy} to allow it.`,
      });
    const port = loopbackPort(host);
    if (port === undefined) return refuse('foreign_host', `the Host ${quote(host)}, which is not loopback`);
    if (origin === undefined || loopbackPort(origin.replace(/^http:\/\//, '')) === port)
      return handler(request);
    const what = `the Origin ${quote(origin)}, which is not its own`;
    if (!isSending(request)) return refuse('foreign_origin', what);
    return senders.includes(origin)
      ? handler(request)
      : refuse('foreign_origin', what, 'Name it with --cors-origin');
  };
}

/** The port of a `host:port`, or undefined unless the host is loopback. */
function loopbackPort(authority: string): string | undefined {
  const [, host = '', port = '80'] = /^(\[::1\]|[^:]+)(?::(\d+))?$/.exec(authority) ?? [];
  return isLoopback(host) ? port : undefined;
}
