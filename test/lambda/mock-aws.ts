import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

export interface Call {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  text: string;
  /** For the services that speak JSON: the operation, and its input. */
  action: string | undefined;
  input: Record<string, unknown>;
}

export type Reply = (response: ServerResponse, call: Call) => void;

/** Stands in for every service on a loopback port, and gives `replies` in order. Make clients after it. */
export async function mockAws(...replies: Reply[]) {
  const calls: Call[] = [];
  const server = createServer(async (request, response) => {
    const text = (await buffer(request)).toString();
    const action = request.headers['x-amz-target']?.toString().split('.').at(-1);
    const { method = '', url = '', headers } = request;
    const call = {
      method,
      url: new URL(url, endpoint),
      headers,
      text,
      action,
      input: action ? JSON.parse(text) : {},
    };
    calls.push(call);
    (replies.shift() ?? s3Error(400, 'UnexpectedCall'))(response, call);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.closeAllConnections();
    server.close();
  });
  return { calls, endpoint, actions: () => calls.map(({ action }) => action) };
}

export function reply(status: number, body = '', headers = {}): Reply {
  return (response) => response.writeHead(status, headers).end(body);
}

export function s3Error(status: number, code: string): Reply {
  return reply(status, `<Error><Code>${code}</Code><Message>for account 123456789012</Message></Error>`);
}

export function json(output: unknown): Reply {
  return reply(200, JSON.stringify(output));
}

export function jsonError(name: string, status = 400): Reply {
  return reply(status, JSON.stringify({ __type: name, message: 'for account 123456789012' }));
}

export const silence: Reply = () => {};

/** The SDK checks the digests that SQS sends. */
export function md5(text: string) {
  return createHash('md5').update(text).digest('hex');
}

export const messageSent: Reply = (response, call) =>
  json({ MessageId: 'sent', MD5OfMessageBody: md5(String(call.input.MessageBody)) })(response, call);
