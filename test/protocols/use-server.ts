import { afterAll, beforeAll } from 'vitest';
import { type ServerOptions, startServer, type TestServer } from '../support/server.ts';

function extrasOf(server: TestServer) {
  return {
    grpcUrl: `http://127.0.0.1:${/OTLP\/gRPC at \S+:(\d+)\n/.exec(server.output.stdout)?.[1]}`,
    /** A query's rows as objects, once all that was accepted is written. */
    async stored(sql: string) {
      await server.drained();
      return (await server.query(sql)).records;
    },
  };
}

/** One server for all the tests of a file or suite. */
export function useServer(options?: ServerOptions) {
  const server = {} as TestServer & ReturnType<typeof extrasOf>;
  beforeAll(async () => {
    const started = await startServer(options);
    Object.assign(server, started, extrasOf(started));
  });
  afterAll(() => server.kill?.());
  return server;
}
