import type { Rows } from '../batch/batch.ts';
import { quote, UnavailableError } from '../errors.ts';
import type { Stream } from '../streams/stream.ts';

type Enforcer = (rows: Rows) => Rows;

/** A record that is read again is a new object, so nothing here outlives a change. */
const enforcers = new WeakMap<Stream, Enforcer>();

/**
 * The rows that a stream's policies let through, as they may be stored. There may be none.
 * A stream without policies gets its very rows back, and loads none of the code.
 */
export async function applyPolicies(rows: Rows, stream: Stream): Promise<Rows> {
  if (stream.settings.policies === undefined) return rows;
  const enforce = enforcers.get(stream) ?? (await compile(stream));
  enforcers.set(stream, enforce);
  return enforce(rows);
}

async function compile(stream: Stream): Promise<Enforcer> {
  try {
    const { enforcerOf } = await import('./enforcer.ts');
    return await enforcerOf(stream);
  } catch (cause) {
    // Senders retry a 503, so nothing is lost if the policies are mended in time.
    throw new UnavailableError(
      `The policies of ${quote(stream.name)} cannot be applied, so nothing was stored. Set them again.`,
      { cause },
    );
  }
}
