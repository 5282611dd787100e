import { once } from 'node:events';
import {
  createServer,
  type Http2Server,
  type Http2ServerRequest,
  type Http2ServerResponse,
  type Http2Session,
} from 'node:http2';
import type { Socket } from 'node:net';
import type { HttpHandler, HttpRequest } from '../../functions/http/messages.ts';
import { quote } from '../../shared/errors.ts';
import { localLimits, protocolLimits } from '../../shared/limits.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { mediaTypes } from '../../shared/otlp/responses.ts';
import {
  failureTrailers,
  framed,
  messageIn,
  PREFIX_BYTES,
  type Trailers,
  unimplemented,
} from './grpc-messages.ts';
import { textHeaders } from './http-server.ts';
import { listenOn, portOf } from './listen.ts';
import { type BodyBudget, RequestBody } from './request-body.ts';

const pathsByMethod: ReadonlyMap<string, string> = new Map([
  ['/opentelemetry.proto.collector.logs.v1.LogsService/Export', '/v1/logs'],
  ['/opentelemetry.proto.collector.trace.v1.TraceService/Export', '/v1/traces'],
  ['/opentelemetry.proto.collector.metrics.v1.MetricsService/Export', '/v1/metrics'],
]);

const replyHeaders = {
  'content-type': 'application/grpc',
  'grpc-accept-encoding': 'identity,gzip,deflate,zstd,snappy',
};

/**
 * Serves OTLP/gRPC by giving each call to an `HttpHandler` as the OTLP/HTTP request that it equals.
 * `@grpc/grpc-js` would hold a whole message before the key is checked, and outside the bodies' budget.
 */
export class GrpcServer {
  private listeners: Http2Server[] = [];
  private readonly sessions = new Set<Http2Session>();
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly handler: HttpHandler,
    private readonly monitor: Monitor,
    private readonly budget: BodyBudget,
  ) {}

  /** Resolves to the port, which is chosen here when given as 0. */
  async listen(host: string, port: number): Promise<number> {
    const listeners = await listenOn(host, port, () => this.createListener(), this.monitor);
    this.listeners = listeners;
    return portOf(listeners[0]);
  }

  /** Tells clients to start no more calls, and gives those under way `stopGraceMs` to finish. */
  async close(): Promise<void> {
    const closed = this.listeners.map((listener) => once(listener.close(), 'close'));
    for (const session of this.sessions) session.close();
    const cutOff = setTimeout(() => {
      for (const socket of this.sockets) socket.destroy();
    }, localLimits.stopGraceMs);
    await Promise.all(closed);
    clearTimeout(cutOff);
  }

  private createListener(): Http2Server {
    const { grpcCallWindowBytes, grpcConnectionWindowBytes, maxGrpcConnectionBytes } = protocolLimits;
    // No limit on calls: a client that passes one before it learns of it has its whole connection reset.
    const options = {
      settings: { initialWindowSize: grpcCallWindowBytes },
      maxSessionMemory: Math.ceil(maxGrpcConnectionBytes / 1e6),
    };
    return createServer(options, (call, reply) => {
      this.exchange(call, reply).catch((error: unknown) => {
        this.monitor.error('An answer could not be sent', { error });
        call.stream.destroy();
      });
    })
      .on('connection', (socket: Socket) => keepWhileOpen(this.sockets, socket))
      .on('session', (session) => {
        keepWhileOpen(this.sessions, session);
        session.setLocalWindowSize(grpcConnectionWindowBytes);
      });
  }

  private async exchange(call: Http2ServerRequest, reply: Http2ServerResponse): Promise<void> {
    const path = pathsByMethod.get(call.url);
    if (
      call.method !== 'POST' ||
      !/^application\/grpc(\+proto)?(;|$)/i.test(call.headers['content-type'] ?? '')
    ) {
      reply.writeHead(415, { 'content-type': 'text/plain' }).end('This port takes OTLP over gRPC only.\n');
    } else if (path) {
      await this.exportTo(path, call, reply);
    } else {
      fail(
        call,
        unimplemented(`There is no method ${quote(call.url)}. Lakelet takes logs, traces and metrics.`),
      );
    }
    call.resume();
  }

  private async exportTo(path: string, call: Http2ServerRequest, reply: Http2ServerResponse): Promise<void> {
    const body = new RequestBody(call, reply, this.budget);
    const abandoned = new AbortController();
    call.once('aborted', () => abandoned.abort());
    const metadata = textHeaders(call.headers);
    const request: HttpRequest = {
      method: 'POST',
      path,
      query: new URLSearchParams(),
      headers: { ...metadata, host: call.authority, 'content-type': mediaTypes.protobuf },
      signal: abandoned.signal,
      readBody: async (maxBytes) =>
        messageIn(await body.read(maxBytes + PREFIX_BYTES), metadata['grpc-encoding'], maxBytes),
    };
    const response = await this.handler(request).finally(() => body.release());
    if (response.status !== 200) return fail(call, failureTrailers(response));
    reply.addTrailers({ 'grpc-status': '0' });
    reply.writeHead(200, replyHeaders).end(framed(response.body));
  }
}

/** The status goes in the only headers, since gRPC's own retries give up on a call that got any before. */
function fail({ stream }: Http2ServerRequest, trailers: Trailers): void {
  if (!stream.closed && !stream.destroyed)
    stream.respond({ ':status': 200, ...replyHeaders, ...trailers }, { endStream: true });
}

function keepWhileOpen<T extends Socket | Http2Session>(open: Set<T>, item: T): void {
  open.add(item);
  item.once('close', () => open.delete(item));
}
