import { useLocation } from 'wouter';
import { type Params, queryString, useHref, useUrlParams } from '../../state/url.ts';

/** Links among the pages for traces, which keep the streams as well as the time range. */
export function useTracesHref(): (under?: string, params?: Params) => string {
  const href = useHref();
  const current = useUrlParams();
  const streams = { stream: current.get('stream'), log_stream: current.get('log_stream') };
  return (under, params) =>
    href(under ? `/traces/${encodeURIComponent(under)}` : '/traces', { ...streams, ...params });
}

/** Links to this view with some parameters changed. */
export function useHrefHere(): (changes: Params) => string {
  const [path] = useLocation();
  const current = useUrlParams();
  return (changes) => path + queryString(changes, current.toString());
}
