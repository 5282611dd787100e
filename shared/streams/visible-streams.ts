import type { Principal } from '../auth/identity.ts';
import { FormatError } from '../errors.ts';
import type { Stream } from './stream.ts';
import { unknownStream } from './stream-names.ts';
import type { StreamRegistry } from './stream-registry.ts';

/** A stream that the caller may not use gets the same 404 as one that does not exist, and is never looked up. */
export async function visibleStream(
  streams: StreamRegistry,
  principal: Principal,
  name: string,
): Promise<Stream> {
  const stream = principal.mayUse(name) ? await streams.current(name) : undefined;
  if (!stream) throw unknownStream(name);
  return stream;
}

/** A damaged record is left out, since its error would name a stream. Upkeep reports it. */
export async function visibleStreams(streams: StreamRegistry, principal: Principal): Promise<Stream[]> {
  const all = await streams.list((error) => {
    if (!(error instanceof FormatError)) throw error;
  });
  return all.filter(({ name }) => principal.mayUse(name));
}

export async function visibleNames(streams: StreamRegistry, principal: Principal): Promise<string[]> {
  return (await visibleStreams(streams, principal)).map(({ name }) => name);
}
