import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { periodParams, useTimeRange } from '../../../state/time-range.ts';
import type { Params } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';

const AROUND_MS = 30 * 60_000;

/** Links to searches that can find a span: in the page's time range if that holds it, and else in its hour. */
export function useTraceSearchHref(span: Span): (params: Params) => string {
  const { startMs, endMs } = useTimeRange();
  const href = useTracesHref();
  const ms = Date.parse(span.start_time);
  const around = { startMs: Math.max(0, ms - AROUND_MS), endMs: ms + AROUND_MS };
  const period = ms >= startMs && ms < endMs ? {} : periodParams(around);
  return (params) => href(undefined, { ...period, ...params });
}
