import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { HttpHandler, HttpRequest, HttpResponse } from '../../functions/http/messages.ts';
import { systemCodeOf } from '../../shared/errors.ts';
import { ingestLimits, localLimits } from '../../shared/limits.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { type BodyBudget, RequestBody } from './request-body.ts';

/** Clients differ on which loopback address `localhost` is, so these hosts are served on `::1` too. */
const ipv4ByHost = new Map([
  ['localhost', '127.0.0.1'],
  ['0.0.0.0', '0.0.0.0'],
]);

/** Serves an `HttpHandler` with `node:http`. */
export class HttpServer {
  private listeners: Server[] = [];
  private readonly budget: BodyBudget;
  private closing = false;

  constructor(
    private readonly handler: HttpHandler,
    private readonly monitor: Monitor,
    maxBufferedBytes: number = ingestLimits.maxBufferedBytes,
  ) {
    this.budget = { freeBytes: maxBufferedBytes };
  }

  /** Resolves to the port, which is chosen here when given as 0. */
  async listen(host: string, port: number): Promise<number> {
    const ipv4 = ipv4ByHost.get(host.toLowerCase());
    const boundPort = await this.addListener(ipv4 ?? host, port);
    try {
      if (ipv4) await this.addListener('::1', boundPort);
    } catch (error) {
      // Any other failure means that the machine has no IPv6.
      if (systemCodeOf(error) !== 'EADDRINUSE') return boundPort;
      for (const listener of this.listeners.splice(0)) listener.close();
      if (port === 0) return this.listen(host, 0);
      throw error;
    }
    return boundPort;
  }

  /** Stops accepting, and gives the requests under way `stopGraceMs` to finish. */
  async close(): Promise<void> {
    this.closing = true;
    const { listeners } = this;
    const cutOff = setTimeout(() => {
      for (const listener of listeners) listener.closeAllConnections();
    }, localLimits.stopGraceMs);
    await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
    clearTimeout(cutOff);
  }

  private async addListener(host: string, port: number): Promise<number> {
    const onRequest = (incoming: IncomingMessage, outgoing: ServerResponse): void => {
      this.exchange(incoming, outgoing).catch((error: unknown) => {
        this.monitor.error('An answer could not be sent', { error });
        outgoing.destroy();
      });
    };
    const listener = createServer({ keepAliveTimeout: localLimits.keepAliveMs }, onRequest);
    // With no listener here, Node.js would invite every body before the caller is known.
    listener.on('checkContinue', onRequest);
    await once(listener.listen({ host, port, backlog: 4096 }), 'listening');
    listener.on('error', (error) => this.monitor.error('A connection could not be accepted', { error }));
    this.listeners.push(listener);
    return (listener.address() as AddressInfo).port;
  }

  private async exchange(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const body = new RequestBody(incoming, outgoing, this.budget);
    const abandoned = new AbortController();
    outgoing.once('close', () => outgoing.writableEnded || abandoned.abort());
    const response = await this.handler(toRequest(incoming, body, abandoned.signal)).finally(() =>
      body.release(),
    );

    if (this.closing) outgoing.setHeader('connection', 'close');
    outgoing.writeHead(response.status, headersOf(response));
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

function toRequest(incoming: IncomingMessage, body: RequestBody, signal: AbortSignal): HttpRequest {
  const [, path = '', query] = /^([^?]*)\??(.*)$/s.exec(incoming.url ?? '') ?? [];
  const headers = Object.entries(incoming.headers).map(([name, value]) => [name, asUtf8(String(value))]);
  return {
    method: incoming.method ?? 'GET',
    path,
    query: new URLSearchParams(query),
    headers: Object.fromEntries(headers),
    signal,
    readBody: (maxBytes) => body.read(maxBytes),
  };
}

/** Node.js reads a header's bytes as Latin-1. */
function asUtf8(value: string): string {
  return /[\x80-\xff]/.test(value) ? Buffer.from(value, 'latin1').toString() : value;
}

function headersOf({ status, headers, body }: HttpResponse): Record<string, string | number> {
  const length = status === 204 ? undefined : { 'content-length': Buffer.byteLength(body) };
  return { ...headers, ...length, 'x-content-type-options': 'nosniff' };
}
