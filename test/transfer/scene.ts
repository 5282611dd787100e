import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { spawnLakelet, startServer, type TestServer } from '../support/server.ts';
import { newFolder } from './read.ts';

/** A server for a suite, and the commands of a user of it. */
export function useScene() {
  const state = newFolder();
  const scene = {
    server: undefined as TestServer,
    state,
    spawn: (args: string[], { url = scene.server.url, stateDir = state } = {}) =>
      spawnLakelet([...args, '--endpoint', url], { LAKELET_STATE_DIR: stateDir }),
    run: (args: string[], where = {}) => scene.spawn(args, where).ended,
    /** Standard output of a command that must succeed. */
    async output(...args: string[]) {
      const { status, stdout, stderr } = await scene.run(args);
      if (status !== 0) throw new Error(stderr);
      return stdout;
    },
    async rows(sql: string) {
      await scene.server.drained();
      return (await scene.server.query(sql)).rows;
    },
    /** The number of rows, and of different `n` among them. */
    counts: async (stream: string) =>
      (await scene.rows(`SELECT count(*), count(DISTINCT n) FROM ${stream}`))[0],
  };
  beforeAll(async () => {
    scene.server = await startServer();
  });
  afterAll(() => scene.server?.stop());
  return scene;
}

type Step = (
  post: number,
  forward: () => Promise<Response>,
  response: ServerResponse,
) => Promise<Response | undefined>;

/** Another port for a server. `step` decides each POST, counted from 1, and gives undefined to drop the connection. */
export async function proxyTo(url: string, step: Step) {
  let posts = 0;
  const proxy = createServer(async (request: IncomingMessage, response) => {
    const { host: _, connection: __, ...headers } = request.headers as Record<string, string>;
    const body = request.method === 'POST' ? await buffer(request) : undefined;
    const forward = () => fetch(url + request.url, { method: request.method, headers, body });
    const answer = await (body ? step(++posts, forward, response) : forward());
    if (answer)
      response
        .writeHead(answer.status, [...answer.headers].flat())
        .end(Buffer.from(await answer.arrayBuffer()));
    else response.destroy();
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
}

/** JSON lines of 1 KiB each, so that 2,048 fill a request. */
export function numbered(count: number, first = 0) {
  return Array.from(
    { length: count },
    (_, index) => `${`{"n":${first + index},"pad":"`.padEnd(1021, 'x')}"}\n`,
  ).join('');
}
