import { afterAll, beforeAll } from 'vitest';
import { startServer, type TestServer } from '../support/server.ts';

/** One server for a file, with a stream for each case. */
export function useJsonServer() {
  let server: TestServer;
  let streams = 0;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server.stop());

  return function newStream() {
    const name = `s${++streams}`;
    async function send(body: unknown, headers: Record<string, string> = {}, path = '/api/v1/ingest') {
      const raw = typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body);
      const all = { 'x-p-stream': name, 'content-type': 'application/json', ...headers };
      const response = await server.request(path, { method: 'POST', headers: all, body: raw });
      const answer = await response.json();
      return { status: response.status, ...answer, ...answer.error };
    }
    async function create(headers: Record<string, string>, body?: unknown) {
      const response = await server.request(`/api/v1/logstream/${name}`, {
        method: 'PUT',
        headers,
        body: JSON.stringify(body),
      });
      if (response.status !== 200) throw new Error(await response.text());
    }
    async function select(columns: string, rest = '') {
      await server.drained();
      return (await server.query(`SELECT ${columns} FROM ${name} ${rest}`)).rows;
    }
    return { name, send, create, select };
  };
}
