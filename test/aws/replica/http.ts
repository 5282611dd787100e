import { once } from 'node:events';
import {
  createServer,
  request as httpRequest,
  type IncomingHttpHeaders,
  type OutgoingHttpHeaders,
  type Server,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Request {
  readonly method: string;
  /** The path and query string, exactly as sent. */
  readonly target: string;
  readonly headers: IncomingHttpHeaders;
  /** Names and values in turn, with the sender's spelling. */
  readonly rawHeaders: readonly string[];
  readonly body: Buffer;
}

export interface Reply {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  readonly body: Buffer | string;
}

export interface Listener {
  readonly url: string;
  readonly server: Server;
  close(): void;
}

/** Serves whole requests on a free loopback port. When `handle` throws, the connection is cut. */
export async function listen(
  handle: (request: Request) => Promise<Reply>,
  onError: (error: unknown) => void,
): Promise<Listener> {
  const server = createServer({ keepAliveTimeout: 600_000 }, async (incoming, outgoing) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    try {
      const { method = 'GET', url: target = '/', headers, rawHeaders } = incoming;
      const reply = await handle({ method, target, headers, rawHeaders, body });
      outgoing.writeHead(reply.status, reply.headers).end(reply.body);
    } catch (error) {
      onError(error);
      outgoing.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, server, close: () => server.close().closeAllConnections() };
}

/** Passes a request on unchanged but for `extraHeaders`. */
export async function forward(
  url: string,
  request: Request,
  extraHeaders: OutgoingHttpHeaders,
): Promise<Reply> {
  const { expect, 'transfer-encoding': chunked, ...sent } = request.headers;
  const headers = { ...sent, 'content-length': request.body.length, ...extraHeaders };
  const outgoing = httpRequest(url, { method: request.method, path: request.target, headers, agent: false });
  const [incoming] = await once(outgoing.end(request.body), 'response');
  const { connection, 'transfer-encoding': encoding, ...received } = incoming.headers;
  return { status: incoming.statusCode, headers: received, body: await buffer(incoming) };
}

export function jsonReply(status: number, value: unknown, type = 'application/json'): Reply {
  return { status, headers: { 'content-type': type }, body: JSON.stringify(value) };
}

export function splitTarget(target: string): { path: string; queryString: string } {
  const [path = '/', ...rest] = target.split('?');
  return { path, queryString: rest.join('?') };
}
