import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { Attributes } from '../../../components/attributes.tsx';
import { Loaded, Notice } from '../../../components/states.tsx';
import { TextBlock } from '../../../components/text-block.tsx';
import { formatDuration, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { type Entry, entriesOf } from '../../../search/entries.ts';
import { addFilter, type Filter } from '../../../search/filters.ts';
import { useFields } from '../../../search/use-fields.ts';
import { useUrlParam } from '../../../state/url.ts';
import { LogLines } from '../../logs/log-lines.tsx';
import { useHrefHere } from '../links.ts';
import { failureOf } from '../model/failures.ts';
import { durationOf, isSkewed, type SpanNode, type SpanTree, selfTimeOf } from '../model/span-tree.ts';
import type { Stretch } from '../model/timeline.ts';
import { useLogsHref } from './trace-logs.tsx';
import { useSpanLogs, useTraceLogs } from './use-trace-logs.ts';
import { useTraceSearchHref } from './use-trace-search-href.ts';

export interface SpanTabProps {
  readonly tree: SpanTree;
  readonly node: SpanNode;
  /** Its stretches of the critical path. */
  readonly critical: readonly Stretch[] | undefined;
}

/** What went wrong comes first, so that it is in view without scrolling. */
export function SpanOverview({ tree, node, critical = [] }: SpanTabProps): ReactNode {
  const { span } = node;
  const [stream] = useUrlParam('stream');
  const fields = useFields('traces', stream).data;
  const searchHref = useTraceSearchHref(span);
  const [, navigate] = useLocation();
  const onFilter = (filter: Filter): void => navigate(searchHref({ q: addFilter('', filter) }));
  const failure = node.isFailed ? failureOf(span) : undefined;
  const times = {
    Duration: durationOf(node),
    'Own time': selfTimeOf(node),
    'On critical path': critical.reduce((sum, { start, end }) => sum + end - start, 0),
    'Starts at': node.start,
  };
  return (
    <>
      {failure && (
        <div className="wrap-anywhere rounded-md bg-danger-wash px-3 py-2 text-danger">
          <p title={failure.headline} className="line-clamp-4 font-medium font-mono text-sm">
            {failure.headline}
          </p>
          {failure.detail && <p className="mt-0.5 line-clamp-2 text-sm">{failure.detail}</p>}
        </div>
      )}
      <dl className="grid grid-cols-4 gap-2">
        {Object.entries(times).map(([label, ms]) => (
          <div key={label}>
            <dt className="truncate text-faint text-xs">{label}</dt>
            <dd className="font-medium tabular-nums">{formatDuration(ms)}</dd>
          </div>
        ))}
      </dl>
      <SpanLogs tree={tree} node={node} />
      {failure?.stackTrace && (
        <div>
          <h3 className="mb-1 font-medium text-faint text-xs">Stack trace</h3>
          <TextBlock text={failure.stackTrace} />
        </div>
      )}
      {caveatsOf(node).map((caveat) => (
        <Notice key={caveat} tone="warn">
          {caveat}
        </Notice>
      ))}
      <Attributes
        title="Attributes"
        entries={entriesOf(span.attributes, 'record', fields)}
        onFilter={onFilter}
      />
      <Attributes title="Span" entries={builtInEntries(node)} onFilter={onFilter} />
      <Attributes
        title="Resource"
        entries={entriesOf(span.resource, 'resource', fields)}
        onFilter={onFilter}
      />
      <Attributes
        title="Scope"
        entries={entriesOf(span.scope.attributes, 'scope', fields)}
        onFilter={onFilter}
      />
    </>
  );
}

/** Beyond: the rest are a link away. */
const MAX_LINES = 8;

function SpanLogs({ tree, node }: Pick<SpanTabProps, 'tree' | 'node'>): ReactNode {
  const [stream] = useUrlParam('log_stream');
  const query = useSpanLogs(tree, node.id);
  const others = useTraceLogs(tree).data?.logs ?? [];
  const logsHref = useLogsHref(tree, node.id);
  const here = useHrefHere();
  const own = query.data?.logs ?? [];
  // An error is often logged by the caller that caught it, and not where it was thrown.
  const borrowed = node.isFailed && query.data?.logs.length === 0 ? others.filter(isSevere) : [];
  const all = [...own, ...borrowed];
  const kept = new Set(all.toSorted((a, b) => Number(isSevere(b)) - Number(isSevere(a))).slice(0, MAX_LINES));
  const lines = all.filter((log) => kept.has(log));
  return (
    <section aria-label="Logs of the span">
      <div className="mb-0.5 flex justify-between gap-2 text-xs">
        <h3 className="font-medium text-faint">
          {borrowed.length > 0 ? 'Errors that other spans logged' : 'Logs'}
        </h3>
        {own.length > 0 && (
          <Link to={logsHref} className="link">
            {own.length > MAX_LINES ? 'See all in Logs' : 'Open in Logs'}
          </Link>
        )}
        {own.length === 0 && others.length > 0 && (
          <Link to={here({ view: 'logs' })} className="link">
            All logs of the trace
          </Link>
        )}
      </div>
      <Loaded
        query={query}
        loadingClass="h-8 overflow-hidden"
        empty={() => lines.length === 0 && <p className="text-sm text-soft">None from this span.</p>}
      >
        {() => (
          <div className="overflow-clip rounded-md border">
            <LogLines logs={lines} stream={stream} startMs={Date.parse(node.span.start_time)} />
          </div>
        )}
      </Loaded>
    </section>
  );
}

function isSevere({ level }: { level: string | null }): boolean {
  return level === 'error' || level === 'fatal';
}

function builtInEntries({ span, shiftMs }: SpanNode): Entry[] {
  const searchable = {
    service: span.service_name,
    operation: span.operation_name,
    kind: span.span_kind,
    status: span.status_code,
    status_message: span.status_message,
  };
  const others = {
    started: formatTime(span.start_time, 'ms'),
    'drawn later by': shiftMs && formatDuration(shiftMs),
    span_id: span.span_id,
    parent_span_id: span.parent_span_id,
    trace_state: span.trace_state,
    library: [span.scope.name, span.scope.version].filter(Boolean).join(' '),
  };
  return [
    ...Object.entries(searchable).map(([label, value]) => ({ label, value, field: label })),
    ...Object.entries(others).map(([label, value]) => ({ label, value })),
  ].filter(({ value }) => value);
}

function caveatsOf(node: SpanNode): string[] {
  const { span, detached, shiftMs } = node;
  const dropped = [
    [span.dropped_attributes_count, 'attribute'],
    [span.dropped_events_count, 'event'],
    [span.dropped_links_count, 'link'],
  ] as const;
  return [
    detached === 'orphan' && 'Its parent is not in this stream. It may be on its way, or lost.',
    detached === 'cycle' && 'It is its own ancestor, so it is shown without its parent.',
    isSkewed(node) &&
      `It is drawn ${formatDuration(shiftMs)} later: by its service's clock, a call came before it was sent.`,
    ...dropped.map(([count, noun]) => count > 0 && `Its sender dropped ${plural(count, noun)}.`),
  ].filter((caveat) => caveat !== false);
}
