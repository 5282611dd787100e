import { useEffect } from 'react';
import { createStore, useStore } from './store.ts';
import { type Params, setUrlParams, useUrlParams } from './url.ts';

export interface Period {
  readonly startMs: number;
  readonly endMs: number;
}

export interface TimeRange extends Period {
  /** Such as `15m`, when the range ends now. */
  readonly last: string | undefined;
  /** As the API takes it. */
  readonly params: { readonly start_time: string; readonly end_time: string };
}

export const defaultLast = '1h';

const MINUTE = 60_000;
const unitMs: Readonly<Record<string, number>> = { s: 1000, m: MINUTE, h: 60 * MINUTE, d: 1440 * MINUTE };

/** What "now" means until the next refresh, so that every panel shows the same period. */
const now = createStore(Date.now());

export function refresh(): void {
  now.set(Date.now());
}

/** Reads `90s`, `15m`, `6h` or `7d`. */
export function spanMs(text: string): number | undefined {
  const [, count, unit = ''] = /^([1-9]\d{0,4})([smhd])$/.exec(text) ?? [];
  return count ? Number(count) * (unitMs[unit] ?? 0) : undefined;
}

/** From the URL's `from` and `to`: a span before now, or two times. Anything else is the last hour. */
export function useTimeRange(): TimeRange {
  const params = useUrlParams();
  const nowMs = useStore(now);
  const from = params.get('from') ?? '';
  const [startMs, endMs] = [Date.parse(from), Date.parse(params.get('to') ?? '')];
  if (startMs < endMs) return rangeOf({ startMs, endMs }, undefined);
  const last = spanMs(from) ? from : defaultLast;
  // From a whole minute, stored aggregates can answer without opening raw files.
  const start = Math.floor((nowMs - (spanMs(last) ?? 0)) / MINUTE) * MINUTE;
  return rangeOf({ startMs: start, endMs: nowMs }, last);
}

/** True when the URL has a range that `useTimeRange` could not read. */
export function useIsRangeMisspelt(): boolean {
  const from = useUrlParams().get('from');
  const { last } = useTimeRange();
  return from !== null && last !== undefined && from !== last;
}

function rangeOf(period: Period, last: string | undefined): TimeRange {
  const [start_time, end_time] = [period.startMs, period.endMs].map((ms) => new Date(ms).toISOString());
  return { ...period, last, params: { start_time: start_time ?? '', end_time: end_time ?? '' } };
}

/** The URL parameters of a fixed period, for a link. */
export function periodParams({ startMs, endMs }: Period): Params {
  const iso = (ms: number): string => new Date(ms).toISOString();
  return { from: iso(Math.floor(startMs)), to: iso(Math.ceil(endMs)), refresh: null };
}

export function showPeriod(period: Period): void {
  setUrlParams(periodParams(period));
}

export function showLast(span: string): void {
  refresh();
  setUrlParams({ from: span === defaultLast ? null : span, to: null });
}

/** Moves "now" as often as the URL's `refresh` says, while the tab is in view. */
export function useAutoRefresh(): void {
  const everyMs = spanMs(useUrlParams().get('refresh') ?? '');
  useEffect(() => {
    if (!everyMs) return undefined;
    const timer = setInterval(() => document.hidden || refresh(), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
}
