import { IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { HttpResponse, SocketAcceptance } from '../../functions/http/messages.ts';
import { RequestError } from '../../shared/errors.ts';
import { tailLimits } from '../../shared/limits.ts';
import { Inbox } from '../../shared/live/inbox.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { unlessStalled } from './stall.ts';

const closeCodes = { normal: 1000, goingAway: 1001, policyViolation: 1008, failure: 1011 } as const;

const MAX_REASON_BYTES = 123;

/** What may wait in the process for a client. Beyond: no more is read for it. */
const HIGH_WATER_BYTES = 64 * 1024;

/**
 * A server that listens for upgrades is handed every request that offers one, and Java's client offers HTTP/2 with
 * each POST. Node.js goes by this property, and before version 24 has no other way to decline.
 */
export class WebSocketsOnly extends IncomingMessage {
  get upgrade(): boolean {
    const { method, headers } = this;
    return method === 'CONNECT' || (method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket');
  }

  set upgrade(_offered: boolean) {}
}

export interface Handshake {
  readonly incoming: IncomingMessage;
  readonly socket: Duplex;
  readonly head: Buffer;
}

/** The WebSockets of one server. A handshake is answered by the routes, so it meets every check that a request does. */
export class WebSockets {
  private readonly sockets = new Set<Duplex>();

  constructor(private readonly monitor: Monitor) {}

  /** Resolves when there is no more to send. Never rejects. */
  async serve(
    handshake: Handshake,
    respond: () => Promise<HttpResponse>,
    stop: AbortController,
  ): Promise<void> {
    const { socket } = handshake;
    this.sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.once('close', () => {
      this.sockets.delete(socket);
      stop.abort();
    });
    try {
      const response = await respond();
      if (!response.socket) return refuse(socket, response);
      const inbox = new Inbox();
      const webSocket = await accept(handshake, response.socket, inbox);
      if (!webSocket) return;
      await converse(webSocket, response.socket.talk(inbox, stop.signal), stop).catch((error: unknown) => {
        if (!(error instanceof RequestError)) throw error;
        webSocket.close(closeCodes.failure, error.message.replace(/[^ -~]/g, '?').slice(0, MAX_REASON_BYTES));
      });
    } catch (error) {
      if (!stop.signal.aborted) this.monitor.error('A WebSocket failed', { error });
      socket.destroy();
    }
  }

  cutOff(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}

/** Undefined when the handshake is not valid, which `ws` has then answered. */
async function accept(
  { incoming, socket, head }: Handshake,
  { protocol }: SocketAcceptance,
  inbox: Inbox,
): Promise<WebSocket | undefined> {
  const { WebSocketServer } = await import('ws');
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: tailLimits.maxCommandBytes,
    handleProtocols: () => protocol ?? false,
  });
  let accepted: WebSocket | undefined;
  server.handleUpgrade(incoming, socket, head, (webSocket) => {
    accepted = webSocket;
    // A client's breach of the protocol, for which `ws` closes the connection with the fitting code.
    webSocket.on('error', () => {});
    webSocket.on('message', (data) => {
      if (!inbox.add(String(data))) webSocket.close(closeCodes.policyViolation, 'Too many messages at once.');
    });
  });
  return accepted;
}

async function converse(
  webSocket: WebSocket,
  texts: AsyncIterable<string>,
  stop: AbortController,
): Promise<void> {
  for await (const text of texts) {
    if (webSocket.readyState !== webSocket.OPEN) return;
    const sent = new Promise<void>((resolve) => webSocket.send(text, () => resolve()));
    if (webSocket.bufferedAmount > HIGH_WATER_BYTES)
      await unlessStalled(sent, stop, () => webSocket.terminate());
  }
  const { aborted, reason } = stop.signal;
  webSocket.close(aborted && !(reason instanceof RequestError) ? closeCodes.goingAway : closeCodes.normal);
}

function refuse(socket: Duplex, { status, headers, body }: HttpResponse): void {
  const fields = { ...headers, 'content-length': Buffer.byteLength(body), connection: 'close' };
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n`);
  socket.end(body, () => socket.destroy());
}
