import type { Inbox } from '../../shared/live/inbox.ts';

/** A request, whether it came through API Gateway or the local server. */
export interface HttpRequest {
  readonly method: string;
  /** Still percent-encoded, with no query string or stage. */
  readonly path: string;
  /** The path that the client asked for, where a gateway has taken a stage or a base path from it. */
  readonly outerPath?: string;
  readonly query: URLSearchParams;
  /** Names in lower case, values read as UTF-8. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** Aborts when nobody waits for the answer: the client left, or the function's time is nearly up. */
  readonly signal: AbortSignal;
  /** The body as sent, not read until the caller is known. Throws a 413 `RequestError` past `maxBytes`. */
  readBody(maxBytes: number): Promise<Uint8Array>;
}

export interface HttpResponse {
  readonly status: number;
  /** Names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array | string;
  /**
   * What follows `body`, in pieces that are asked for as the client takes them. It is not called for HEAD.
   * The status has gone by then, so a failure must be told in the text: a throw cuts the connection.
   */
  readonly stream?: (delivery: Delivery) => AsyncIterable<string>;
  /** Accepts a WebSocket handshake. A transport that cannot sends the rest of the response instead. */
  readonly socket?: SocketAcceptance;
}

export interface SocketAcceptance {
  readonly protocol?: string;
  /** The messages to send, asked for as the client takes them. Their end, or a throw, closes the connection. */
  talk(inbox: Inbox, signal: AbortSignal): AsyncIterable<string>;
}

/** How a streamed body reaches its client. */
export interface Delivery {
  /**
   * Aborts when the stream should end: the client left, the server is stopping, or the function's time is nearly up.
   * A reason that is a `RequestError` is for the client to hear.
   */
  readonly signal: AbortSignal;
  /** True behind a gateway, where the client sees nothing until the stream ends, and all of it must fit one reply. */
  readonly isBuffered: boolean;
}

/** Never rejects: every failure is a response. */
export type HttpHandler = (request: HttpRequest) => Promise<HttpResponse>;

export function jsonResponse(value: unknown, status = 200): HttpResponse {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

export function socketResponse(socket: SocketAcceptance): HttpResponse {
  const message = 'No WebSocket can be opened by this request. GET /api/v1/tail/info tells where one can.';
  return { ...jsonResponse({ error: { code: 'no_websocket', message } }, 400), socket };
}
