import { createHash } from 'node:crypto';
import { quote, RequestError } from '../errors.ts';
import { streamLimits } from '../limits.ts';

export function isStreamName(name: string): boolean {
  return /^[\p{L}\p{N}_-]+$/u.test(name) && Buffer.byteLength(name) <= streamLimits.maxNameBytes;
}

export function checkStreamName(name: string): void {
  if (isStreamName(name)) return;
  throw new RequestError(
    400,
    'invalid_stream_name',
    `${quote(name)} cannot name a stream. Use letters, digits, "-" and "_", up to ${streamLimits.maxNameBytes} bytes.`,
  );
}

/**
 * A stream's name for places that fold case or punctuation: Glue, and some file systems.
 * Plain names stay as they are. Others get `__` and a hash, which no plain name holds, so none collide.
 */
export function foldedName(name: string): string {
  if (/^[a-z][a-z0-9_]*$/.test(name) && !name.includes('__')) return name;
  const readable = name.toLowerCase().replace(/[^a-z0-9]+/g, '_');
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 12);
  return `${/^[a-z]/.test(readable) ? '' : 's'}${readable}__${hash}`;
}

export function unknownStream(name: string): RequestError {
  return new RequestError(404, 'unknown_stream', `There is no stream ${quote(name)}.`);
}
