import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { Socket } from 'node:net';
import { compressed } from '../../functions/http/compression.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from '../../functions/http/messages.ts';
import { ingestLimits, localLimits } from '../../shared/limits.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { listenOn, portOf } from './listen.ts';
import { type BodyBudget, RequestBody } from './request-body.ts';
import { sendPieces } from './send-pieces.ts';
import { WebSockets, WebSocketsOnly } from './websockets.ts';

/** Serves an `HttpHandler` with `node:http`. */
export class HttpServer {
  private listeners: Server[] = [];
  readonly budget: BodyBudget;
  private readonly webSockets: WebSockets;
  private closing = false;
  /** One for each answer that is being streamed, and each WebSocket. */
  private readonly streams = new Set<AbortController>();

  constructor(
    private readonly handler: HttpHandler,
    private readonly monitor: Monitor,
    maxBufferedBytes: number = ingestLimits.maxBufferedBytes,
  ) {
    this.budget = { freeBytes: maxBufferedBytes };
    this.webSockets = new WebSockets(monitor);
  }

  /** Resolves to the port, which is chosen here when given as 0. */
  async listen(host: string, port: number): Promise<number> {
    const listeners = await listenOn(host, port, () => this.createListener(), this.monitor);
    this.listeners = listeners;
    return portOf(listeners[0]);
  }

  /** Stops accepting, asks streams to end, and gives the requests under way `stopGraceMs` to finish. */
  async close(): Promise<void> {
    this.closing = true;
    for (const stream of this.streams) stream.abort();
    const { listeners } = this;
    const cutOff = setTimeout(() => {
      for (const listener of listeners) listener.closeAllConnections();
      this.webSockets.cutOff();
    }, localLimits.stopGraceMs);
    await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
    clearTimeout(cutOff);
  }

  private createListener(): Server {
    const onRequest = (incoming: IncomingMessage, outgoing: ServerResponse): void => {
      this.exchange(incoming, outgoing).catch((error: unknown) => {
        this.monitor.error('An answer could not be sent', { error });
        outgoing.destroy();
      });
    };
    const options = { keepAliveTimeout: localLimits.keepAliveMs, IncomingMessage: WebSocketsOnly };
    const listener = createServer(options, onRequest);
    listener.on('upgrade', (incoming, socket, head) => {
      const stop = this.startStream(new AbortController());
      const request = toRequest(incoming, { read: async () => new Uint8Array() }, stop.signal);
      this.webSockets
        .serve({ incoming, socket, head }, () => this.handler(request), stop)
        .finally(() => this.streams.delete(stop));
    });
    // With no listener here, Node.js would invite every body before the caller is known.
    listener.on('checkContinue', onRequest);
    return listener;
  }

  private startStream(stop: AbortController): AbortController {
    if (this.closing) stop.abort();
    this.streams.add(stop);
    return stop;
  }

  private async exchange(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const body = new RequestBody(incoming, outgoing, this.budget);
    const abandoned = new AbortController();
    outgoing.once('close', () => outgoing.writableEnded || abandoned.abort());
    const request = toRequest(incoming, body, abandoned.signal);
    const plain = await this.handler(request).finally(() => body.release());
    const response = isSameMachine(incoming.socket) ? plain : await compressed(request, plain);

    // After a stream too, since one that ends for a shutdown must not leave an idle connection behind.
    if (this.closing || response.stream) outgoing.setHeader('connection', 'close');
    outgoing.writeHead(response.status, headersOf(response));
    if (response.stream && request.method !== 'HEAD') {
      this.startStream(abandoned);
      outgoing.write(response.body);
      const pieces = response.stream({ signal: abandoned.signal, isBuffered: false });
      return sendPieces(outgoing, pieces, abandoned).finally(() => this.streams.delete(abandoned));
    }
    if (incoming.complete) {
      outgoing.end(response.body);
      return;
    }
    // The answer goes at once, but ending it may close the connection, so that waits for the sender.
    outgoing.flushHeaders();
    outgoing.write(response.body);
    if (await body.discardRest()) outgoing.end();
    else outgoing.end(() => incoming.socket.destroy());
  }
}

function toRequest(
  incoming: IncomingMessage,
  body: Pick<RequestBody, 'read'>,
  signal: AbortSignal,
): HttpRequest {
  const [, path = '', query] = /^([^?]*)\??(.*)$/s.exec(incoming.url ?? '') ?? [];
  return {
    method: incoming.method ?? 'GET',
    path,
    query: new URLSearchParams(query),
    headers: textHeaders(incoming.headers),
    signal,
    readBody: (maxBytes) => body.read(maxBytes),
  };
}

export function textHeaders(headers: IncomingHttpHeaders): HttpRequest['headers'] {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, asUtf8(String(value))]));
}

/** Node.js reads a header's bytes as Latin-1. */
function asUtf8(value: string): string {
  return /[\x80-\xff]/.test(value) ? Buffer.from(value, 'latin1').toString() : value;
}

/** Compression pays only where a network is slower than it is. */
function isSameMachine({ localAddress, remoteAddress }: Socket): boolean {
  return localAddress === remoteAddress;
}

function headersOf({ status, headers, body, stream }: HttpResponse): Record<string, string | number> {
  const length = status === 204 || stream ? undefined : { 'content-length': Buffer.byteLength(body) };
  return { ...headers, ...length, 'x-content-type-options': 'nosniff' };
}
