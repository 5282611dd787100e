import { afterAll, beforeAll, expect } from 'vitest';
import { startServer, type TestServer } from '../support/server.ts';

export const ADMIN_KEY = 'an-admin-key-for-the-stream-tests';
export const DAY = 86_400_000;

/** A server for one test file, and Parseable's calls to it. */
export function useStreams() {
  const lakelet = {} as TestServer & ReturnType<typeof clientOf>;
  beforeAll(async () => {
    const server = await startServer({ env: { LAKELET_ADMIN_KEY: ADMIN_KEY } });
    Object.assign(lakelet, server, clientOf(server));
  });
  afterAll(() => lakelet.stop?.());
  return lakelet;
}

function clientOf(server: TestServer) {
  /** The status, and the body as JSON if it is that. */
  async function call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await server.request(`/api/v1/${path}`, { method, headers, body: text });
    const isJson = response.headers.get('content-type') === 'application/json';
    return { status: response.status, body: isJson ? await response.json() : await response.text() };
  }

  /** The body of an answer that must be a 200. */
  async function ok(...request: Parameters<typeof call>) {
    const answer = await call(...request);
    expect(answer.status, JSON.stringify(answer.body)).toBe(200);
    return answer.body;
  }

  return {
    call,
    ok,
    create: (name: string, headers = {}, body?: unknown) => ok('PUT', `logstream/${name}`, body, headers),
    /** Sends JSON events to a stream that exists, and waits for their commit. */
    async write(name: string, events: unknown) {
      await ok('POST', `logstream/${name}`, events);
      await server.drained();
    },
  };
}

export const refusal = (status: number, code: string, message = '') => ({
  status,
  body: { error: { code, message: expect.stringContaining(message) } },
});
