import { inflateBody } from '../../shared/codec/inflate.ts';
import { ingestLimits } from '../../shared/limits.ts';
import type { HttpRequest } from './messages.ts';

/** The body of a request that brings telemetry, with its `Content-Encoding` undone. */
export async function readInflatedBody(
  request: HttpRequest,
  encoding: string | undefined = request.headers['content-encoding'],
): Promise<Uint8Array> {
  const { maxBodyBytes } = ingestLimits;
  return inflateBody(await request.readBody(maxBodyBytes), encoding, maxBodyBytes);
}
