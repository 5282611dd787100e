import { afterAll, beforeAll } from 'vitest';
import { eventually, startServer, type TestServer } from '../support/server.ts';

export const adminKey = 'the-admin-key';

/** Calls a server with one key, or with none. */
export function clientOf(url: string, key?: string) {
  return async (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) => {
    const response = await fetch(url + path, {
      method,
      headers: { 'content-type': 'application/json', ...(key && { 'x-api-key': key }), ...headers },
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = response.headers.get('content-type') === 'application/json' && text ? JSON.parse(text) : {};
    return { status: response.status, headers: response.headers, text, json, code: json.error?.code };
  };
}

function accessTo(server: TestServer) {
  const admin = clientOf(server.url, adminKey);
  return {
    ...server,
    admin,
    as: (key?: string) => clientOf(server.url, key),
    /** Makes a key, and gives it with a client that uses it. */
    async newKey(role: string, fields: object = {}) {
      const { status, json, text } = await admin('POST', '/api/v1/keys', { name: role, role, ...fields });
      if (status !== 200) throw new Error(text);
      return { ...json, call: clientOf(server.url, json.key) };
    },
    /** The audit stream's rows that meet a condition, in order, once all are written. */
    async audited(where: string) {
      await eventually(async () => (await server.pipeline()).waiting === 0, 'the audit stream');
      return (await server.query(`SELECT * FROM lakelet_audit WHERE ${where} ORDER BY p_time_ns`)).records;
    },
  };
}

/** One server with an admin key, for all of a file's tests. */
export function useServer(env: Record<string, string> = {}) {
  const server = {} as ReturnType<typeof accessTo>;
  beforeAll(async () => {
    Object.assign(server, accessTo(await startServer({ env: { LAKELET_ADMIN_KEY: adminKey, ...env } })));
  });
  afterAll(() => server.stop?.());
  return server;
}
