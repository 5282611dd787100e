import * as z from 'zod';
import type { Authenticator } from '../../shared/auth/authenticator.ts';
import { presentedKey } from '../../shared/auth/presented-key.ts';
import { RequestError } from '../../shared/errors.ts';
import { tailLimits } from '../../shared/limits.ts';
import type { ConnectionStore } from '../../shared/live/connection-store.ts';
import { holderOf } from '../../shared/live/holders.ts';
import type { Monitor } from '../../shared/monitor.ts';
import type { HttpHandler, HttpRequest } from '../http/messages.ts';
import { createRouter } from '../http/router.ts';
import { chosenProtocol, keyInProtocols } from '../live/browser-keys.ts';
import { checkHandshake } from '../live/commands.ts';
import { checkRoom } from '../live/tail-hub.ts';
import { type GatewayResult, resultOf } from './gateway-events.ts';

const texts = z.record(z.string(), z.string()).nullish();

export const socketEventSchema = z.object({
  requestContext: z.object({
    eventType: z.enum(['CONNECT', 'MESSAGE', 'DISCONNECT']),
    connectionId: z.string().min(1),
    requestId: z.string(),
    requestTimeEpoch: z.number(),
  }),
  headers: texts,
  queryStringParameters: texts,
  body: z.string().nullish(),
});
export type SocketEvent = z.infer<typeof socketEventSchema>;

export interface SocketEventServices {
  readonly connections: ConnectionStore;
  readonly authenticate: Authenticator;
  readonly monitor: Monitor;
  readonly sockets: { close(id: string): Promise<void> };
  /** Starts a relay, unless one runs. */
  wake(): Promise<void>;
}

const accepted = { status: 200, headers: {}, body: '' } as const;

/** Notes in the bucket what a WebSocket API reports. Every answer to a client comes from the relay. */
export function socketEventHandler(
  services: SocketEventServices,
): (event: SocketEvent) => Promise<GatewayResult> {
  const { connections, sockets, monitor, wake } = services;
  const connect = handshakeRouter(services);
  return async (event) => {
    const { eventType, connectionId: id, requestId, requestTimeEpoch: atMs } = event.requestContext;
    if (eventType === 'CONNECT') return resultOf(await connect(handshakeOf(event)));
    if (eventType === 'DISCONNECT') return connections.remove(id).then(() => resultOf(accepted));
    try {
      const text = event.body ?? '';
      if (Buffer.byteLength(text) > tailLimits.maxCommandBytes) throw tooLong();
      await connections.addCommand(id, { atMs, requestId }, text);
      await wake();
    } catch (error) {
      // The client would wait for an answer that never comes.
      monitor.warn('A message from a WebSocket was not taken', { error });
      await sockets.close(id);
    }
    return resultOf(accepted);
  };
}

function tooLong(): RequestError {
  return new RequestError(413, 'body_too_large', `A message may take ${tailLimits.maxCommandBytes} bytes.`);
}

/** A handshake meets the same checks of key, role and rate as any request. */
function handshakeRouter({ connections, authenticate, monitor }: SocketEventServices): HttpHandler {
  return createRouter(
    [
      {
        method: 'GET',
        path: '/{id}',
        access: 'read',
        otherKey: keyInProtocols,
        async handle({ request, principal, param }) {
          checkHandshake(request);
          checkRoom((await connections.list()).length);
          const key = presentedKey(request.headers) ?? keyInProtocols(request) ?? '';
          await connections.add(param('id'), holderOf(principal, key));
          const protocol = chosenProtocol(request);
          return protocol ? { ...accepted, headers: { 'Sec-WebSocket-Protocol': protocol } } : accepted;
        },
      },
    ],
    authenticate,
    monitor,
  );
}

function handshakeOf({ requestContext, headers, queryStringParameters }: SocketEvent): HttpRequest {
  return {
    method: 'GET',
    path: `/${encodeURIComponent(requestContext.connectionId)}`,
    query: new URLSearchParams(queryStringParameters ?? {}),
    headers: Object.fromEntries(
      Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
    ),
    signal: new AbortController().signal,
    readBody: async () => new Uint8Array(),
  };
}
