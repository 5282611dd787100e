import type { ServerResponse } from 'node:http';
import { unlessStalled } from './stall.ts';

/** A large piece goes in parts, so that a slow client can be told from one that has stopped reading. */
const PART_BYTES = 64 * 1024;

/** Sends a streamed body and ends it. The next piece is not asked for until the last has left the process. */
export async function sendPieces(
  outgoing: ServerResponse,
  pieces: AsyncIterable<string>,
  stop: AbortController,
): Promise<void> {
  outgoing.flushHeaders();
  for await (const piece of pieces) {
    const bytes = Buffer.from(piece);
    for (let start = 0; start < bytes.length && !outgoing.destroyed; start += PART_BYTES) {
      if (outgoing.write(bytes.subarray(start, start + PART_BYTES))) continue;
      await unlessStalled(drained(outgoing), stop, () => outgoing.destroy());
    }
    if (outgoing.destroyed) return;
  }
  outgoing.end();
}

function drained(outgoing: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const settle = (): void => {
      outgoing.off('drain', settle).off('close', settle);
      resolve();
    };
    outgoing.on('drain', settle).on('close', settle);
  });
}
