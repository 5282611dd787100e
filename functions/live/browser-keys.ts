import type { HttpRequest } from '../http/messages.ts';

/** A browser that offers any subprotocol must be answered with one of them, and the key is not to be echoed. */
export const socketProtocol = 'lakelet.v1';
const KEY_PROTOCOL = 'lakelet.key.';

type RequestHead = Pick<HttpRequest, 'headers'>;

export function isSocketRequest({ headers }: RequestHead): boolean {
  return headers.upgrade?.toLowerCase() === 'websocket';
}

/** The subprotocol to answer a handshake with. */
export function chosenProtocol(request: RequestHead): string | undefined {
  return offeredProtocols(request).find((name) => name === socketProtocol);
}

/** `WebSocket` can set no header but this list. A key with characters that it forbids comes percent-encoded. */
export function keyInProtocols(request: RequestHead): string | undefined {
  const offer = offeredProtocols(request).find((name) => name.startsWith(KEY_PROTOCOL));
  return offer && decoded(offer.slice(KEY_PROTOCOL.length));
}

/**
 * For `EventSource`, which can set no header at all. It must not count on a WebSocket: any page may open one with
 * the user's cookies and read what comes, which the same-origin policy forbids for events.
 */
export function keyInCookie({ headers }: RequestHead): string | undefined {
  const value = /(?:^|; *)lakelet_key=([^;]+)/.exec(headers.cookie ?? '')?.[1];
  return value && decoded(value);
}

function offeredProtocols({ headers }: RequestHead): string[] {
  return (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
