import { auditStream } from '../../../shared/audit/audit-stream.ts';
import type { StreamSummary } from '../../../shared/streams/stream-summary.ts';

type Kind = NonNullable<StreamSummary['kind']>;

/** A stream that has rows, and when they are from. */
export interface Holding {
  readonly name: string;
  readonly kind: Kind;
  readonly rows: number;
  readonly firstMs: number;
  readonly latestMs: number;
}

interface Period {
  readonly startMs: number;
  readonly endMs: number;
}

export interface Jump {
  readonly path: string;
  /** Undefined for the page's own stream. */
  readonly stream: string | undefined;
  /** Undefined when the time range may stay as it is. */
  readonly period: Period | undefined;
}

const MINUTE = 60_000;

/** From the kind that tells the most. */
const pages: Readonly<Record<Kind, { path: string; ownStream: string }>> = {
  traces: { path: '/services', ownStream: 'traces' },
  logs: { path: '/logs', ownStream: 'logs' },
  json: { path: '/logs', ownStream: 'logs' },
  metrics: { path: '/metrics', ownStream: 'metrics' },
};

export function holdingOf({ name, kind, contents }: StreamSummary): Holding | undefined {
  if (!kind || !contents?.first_event_at || !contents.latest_event_at) return undefined;
  const [firstMs, latestMs] = [Date.parse(contents.first_event_at), Date.parse(contents.latest_event_at)];
  return { name, kind, rows: contents.rows, firstMs, latestMs };
}

/** The streams with telemetry, the best to look at first. Making a key fills the audit stream, which is none. */
export function holdingsOf(streams: readonly StreamSummary[]): Holding[] {
  const rank = ({ kind }: Holding): number => Object.keys(pages).indexOf(kind);
  return streams
    .flatMap((stream) => (stream.name === auditStream ? [] : (holdingOf(stream) ?? [])))
    .sort((a, b) => rank(a) - rank(b) || b.latestMs - a.latestMs);
}

/** Where its newest rows are to be seen: in `range` if that has them, or else in up to an hour that does. */
export function jumpTo({ name, kind, firstMs, latestMs }: Holding, range: Period): Jump {
  const { path, ownStream } = pages[kind];
  const endMs = (Math.floor(latestMs / MINUTE) + 1) * MINUTE;
  const startMs = Math.max(endMs - 60 * MINUTE, Math.min(endMs - 5 * MINUTE, firstMs - (firstMs % MINUTE)));
  const isInRange = range.startMs <= latestMs && latestMs < range.endMs;
  return {
    path,
    stream: name === ownStream ? undefined : name,
    period: isInRange ? undefined : { startMs, endMs },
  };
}
