import { responseLimits } from '../../shared/limits.ts';
import { Tail } from '../../shared/live/tail.ts';
import { type HttpResponse, jsonResponse, socketResponse } from '../http/messages.ts';
import { readQueryString } from '../http/query-string.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { chosenProtocol, isSocketRequest, keyInCookie, keyInProtocols } from '../live/browser-keys.ts';
import { checkHandshake } from '../live/commands.ts';
import { eventStreamResponse, eventText } from '../live/event-stream.ts';
import { notice, type TailMessage } from '../live/follow.ts';
import { checkRoom, TailHub } from '../live/tail-hub.ts';
import type { ApiServices } from './api-routes.ts';
import { streamedQueryRoute } from './stream-query.ts';
import { tailQuerySchema } from './tail-parameters.ts';

const PATH = '/api/v1/tail';

export function tailRoutes(services: ApiServices): Route[] {
  const hub = new TailHub(services);
  return [
    {
      method: 'GET',
      path: PATH,
      access: 'read',
      otherKey: (request) => (isSocketRequest(request) ? keyInProtocols(request) : keyInCookie(request)),
      async handle(context) {
        checkRoom(hub.open);
        const tail = new Tail(hub.services, context.principal);
        return isSocketRequest(context.request)
          ? overSocket(hub, tail, context)
          : overEvents(hub, tail, context);
      },
    },
    {
      method: 'GET',
      path: `${PATH}/info`,
      access: 'read',
      async handle({ request: { headers } }) {
        const scheme = headers['x-forwarded-proto'] === 'https' ? 'wss' : 'ws';
        return jsonResponse({ websocket_url: services.webSocketUrl ?? `${scheme}://${headers.host}${PATH}` });
      },
    },
    {
      method: 'GET',
      path: '/loki/api/v1/tail',
      access: 'read',
      otherKey: keyInProtocols,
      async handle(context) {
        checkRoom(hub.open);
        // Loaded on first use, so that no other route waits for LogQL's grammar.
        return (await import('../live/loki-tail.ts')).answerLokiTail(hub, services, context);
      },
    },
    streamedQueryRoute(services),
  ];
}

function overSocket(hub: TailHub, tail: Tail, { request, reauthorize }: RouteContext): HttpResponse {
  checkHandshake(request);
  return socketResponse({
    protocol: chosenProtocol(request),
    async *talk(inbox, signal) {
      for await (const message of hub.follow(tail, { signal, inbox, reauthorize }))
        yield JSON.stringify(message);
    },
  });
}

async function overEvents(
  hub: TailHub,
  tail: Tail,
  { request, reauthorize }: RouteContext,
): Promise<HttpResponse> {
  const { channel: channels, follow, ...asked } = readQueryString(request.query, tailQuerySchema);
  // An `EventSource` connects again to the same address, so the header is the later of the two.
  const cursor = request.headers['last-event-id'] || asked.cursor;
  await tail.subscribe({ ...asked, channels, cursor });

  return eventStreamResponse(async function* ({ signal, isBuffered }) {
    const endAt = Date.now() + responseLimits.maxGatherMs;
    let bytes = 0;
    // Behind a gateway, a new client is given its cursor at once, and any other its rows.
    const isEnough = (): boolean => {
      if (isBuffered && Date.now() >= endAt) return true;
      return !tail.isBehind && (!follow || (isBuffered && (bytes > 0 || !cursor)));
    };
    yield textOf(notice(tail, 'subscribed'));
    for await (const message of hub.follow(tail, { signal, reauthorize, isEnough })) {
      const text = textOf(message);
      yield text;
      if (message.final) return;
      bytes += Buffer.byteLength(text);
      if (isBuffered && bytes >= responseLimits.maxGatheredBytes) break;
    }
    yield textOf(notice(tail, 'heartbeat'));
  });
}

function textOf(message: TailMessage): string {
  return eventText(message, message.cursor);
}
