import { useIsFetching } from '@tanstack/react-query';
import { Download, GitCompareArrows, RefreshCw, SearchX } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'wouter';
import { queryClient } from '../../../api/queries.ts';
import { Badge } from '../../../components/badge.tsx';
import { Button, buttonClass, CopyButton, IconButton } from '../../../components/button.tsx';
import { Page, Tabs } from '../../../components/layout.tsx';
import { Empty, Loaded } from '../../../components/states.tsx';
import { download } from '../../../format/download.ts';
import { formatCount } from '../../../format/numbers.ts';
import { StreamPicker } from '../../../search/stream-picker.tsx';
import { useUrlChoice, useUrlParam } from '../../../state/url.ts';
import { useHrefHere, useTracesHref } from '../links.ts';
import { originOfFailure } from '../model/failures.ts';
import type { SpanTree } from '../model/span-tree.ts';
import { nameOf } from '../tree/span-name.tsx';
import { useOutline } from '../tree/use-outline.ts';
import { isUnknown, useSpanTree } from '../use-span-tree.ts';
import { TraceLogs } from './trace-logs.tsx';
import { TraceSummary } from './trace-summary.tsx';
import { useTraceLogs } from './use-trace-logs.ts';
import { useTraceSearchHref } from './use-trace-search-href.ts';
import { Waterfall } from './waterfall.tsx';

export function TracePage({ id }: { id: string }): ReactNode {
  const [stream, setStream] = useUrlParam('stream');
  const [at] = useUrlParam('at');
  const query = useSpanTree(id, stream, at);
  const tree = query.data;
  const href = useTracesHref();
  const otherPlaces = (
    <>
      <Button onClick={() => queryClient.invalidateQueries()}>Try again</Button>
      <StreamPicker signal="traces" value={stream} onChange={setStream} />
    </>
  );
  return (
    <Page
      title={tree ? nameOf(tree.root.span) : 'Trace'}
      parent={{ title: 'Traces', href: href() }}
      actions={tree && <Actions tree={tree} />}
      fills
    >
      {isUnknown(query.error) ? (
        <Empty title="This trace was not found" icon={SearchX} action={otherPlaces}>
          No span of {id} is in this stream. It may be on its way, sampled out, or past its retention.
        </Empty>
      ) : (
        <Loaded query={query}>{(loaded) => <TraceView tree={loaded} />}</Loaded>
      )}
    </Page>
  );
}

function TraceView({ tree }: { tree: SpanTree }): ReactNode {
  const [view] = useUrlChoice('view', ['waterfall', 'logs']);
  const origin = useMemo(() => originOfFailure(tree), [tree]);
  const outline = useOutline(tree.nodes, origin);
  const logs = useTraceLogs(tree).data;
  const here = useHrefHere();
  const logCount = logs && <Badge>{formatCount(logs.logs.length) + (logs.next_cursor ? '+' : '')}</Badge>;
  return (
    <>
      <TraceSummary
        tree={tree}
        origin={origin}
        onShow={(node) => outline.select(node, { view: null, tab: null })}
      />
      <div className="shrink-0 *:px-1">
        <Tabs
          label="Views of the trace"
          tabs={[
            { label: 'Waterfall', href: here({ view: null }), isCurrent: view === 'waterfall' },
            { label: <>Logs {logCount}</>, href: here({ view: 'logs' }), isCurrent: view === 'logs' },
          ]}
        />
      </div>
      {view === 'logs' ? (
        <TraceLogs tree={tree} />
      ) : (
        <Waterfall tree={tree} outline={outline} origin={origin} />
      )}
    </>
  );
}

function Actions({ tree }: { tree: SpanTree }): ReactNode {
  const { trace_id, service_name, operation_name } = tree.root.span;
  const searchHref = useTraceSearchHref(tree.root.span);
  const isFetching = useIsFetching() > 0;
  return (
    <div className="flex items-center gap-1">
      <code className="text-faint text-sm max-lg:w-24 max-lg:truncate">{trace_id}</code>
      <CopyButton text={trace_id} label="Copy the trace id" />
      <IconButton icon={Download} label="Download as JSON" onClick={() => save(tree)} />
      <IconButton
        icon={RefreshCw}
        label="Refresh"
        className={isFetching ? '*:animate-spin' : undefined}
        onClick={() => queryClient.invalidateQueries()}
      />
      <Link
        to={searchHref({ service: service_name, operation: operation_name, pick: trace_id })}
        className={buttonClass()}
      >
        <GitCompareArrows size={14} /> Compare
      </Link>
    </div>
  );
}

function save({ nodes, root }: SpanTree): void {
  download(`trace-${root.span.trace_id}.json`, 'application/json', [
    JSON.stringify(nodes.map(({ span }) => span)),
  ]);
}
