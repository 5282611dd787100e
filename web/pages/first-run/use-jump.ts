import { periodParams, useTimeRange } from '../../state/time-range.ts';
import { useHref } from '../../state/url.ts';
import { type Holding, jumpTo } from './whereabouts.ts';

/** Makes the `to` of a link to a stream's newest rows. Call `refresh` when it is followed. */
export function useJump(): (holding: Holding) => string {
  const range = useTimeRange();
  const href = useHref();
  return (holding) => {
    const endMs = range.last ? Date.now() : range.endMs;
    const { path, stream, period } = jumpTo(holding, { startMs: range.startMs, endMs });
    return href(path, { stream, ...(period && periodParams(period)) });
  };
}
