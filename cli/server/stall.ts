import { RequestError } from '../../shared/errors.ts';
import { responseLimits } from '../../shared/limits.ts';

const { maxStallMs } = responseLimits;

/** Waits for a client to take what it was sent. A slow one has its stream stopped, and a silent one is then cut off. */
export async function unlessStalled(
  taken: Promise<void>,
  stop: AbortController,
  cutOff: () => void,
): Promise<void> {
  const timer = setInterval(() => {
    if (stop.signal.aborted) return cutOff();
    const message = `This connection took nothing for ${maxStallMs / 1000} s. Connect again with the last cursor.`;
    stop.abort(new RequestError(408, 'slow_client', message));
  }, maxStallMs);
  await taken.finally(() => clearInterval(timer));
}
