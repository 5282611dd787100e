import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { afterAll } from 'vitest';

/** Serves on a free loopback port until the file's tests are over. Resolves to its `host:port`. */
export async function serveSite(listener: RequestListener) {
  const site = createServer(listener).listen(0, '127.0.0.1');
  afterAll(() => site.close().closeAllConnections());
  await once(site, 'listening');
  return `127.0.0.1:${site.address().port}`;
}
