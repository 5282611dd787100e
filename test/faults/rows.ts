import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import type { TestServer } from '../support/server.ts';

/** Log bodies that are all different, and do not compress. */
export function uniqueBodies(count: number, bytes = 16) {
  return Array.from({ length: count }, () => randomBytes(bytes).toString('base64'));
}

/** Once the queue is empty, a stream must hold these bodies, each once, and no other. */
export async function expectExactly(server: TestServer, stream: string, bodies: string[]) {
  await server.drained();
  const { rows, truncated } = await server.query(`SELECT body FROM ${stream}`, { limit: 1_000_000 });
  const stored = new Set(rows.flat());
  expect({
    truncated,
    lost: bodies.filter((body) => !stored.has(body)).length,
    repeated: rows.length - stored.size,
    total: rows.length,
    deadLetters: (await server.pipeline()).dead_letters,
  }).toEqual({ truncated: false, lost: 0, repeated: 0, total: bodies.length, deadLetters: 0 });
}
