import type { ServerResponse } from 'node:http';
import { responseLimits } from '../../shared/live/limits-live.ts';

/** A large piece goes in parts, so that a slow client can be told from one that has stopped reading. */
const PART_BYTES = 64 * 1024;

/** Sends a streamed body and ends it. The next piece is not asked for until the last has left the process. */
export async function sendPieces(
  outgoing: ServerResponse,
  pieces: AsyncIterable<string>,
  maxStallMs: number = responseLimits.maxStallMs,
): Promise<void> {
  outgoing.flushHeaders();
  for await (const piece of pieces) {
    const bytes = Buffer.from(piece);
    for (let start = 0; start < bytes.length && !outgoing.destroyed; start += PART_BYTES) {
      if (!outgoing.write(bytes.subarray(start, start + PART_BYTES))) await drained(outgoing, maxStallMs);
    }
    if (outgoing.destroyed) return;
  }
  outgoing.end();
}

function drained(outgoing: ServerResponse, maxStallMs: number): Promise<void> {
  return new Promise((resolve) => {
    const cutOff = setTimeout(() => outgoing.destroy(), maxStallMs);
    const settle = (): void => {
      clearTimeout(cutOff);
      outgoing.off('drain', settle).off('close', settle);
      resolve();
    };
    outgoing.on('drain', settle).on('close', settle);
  });
}
