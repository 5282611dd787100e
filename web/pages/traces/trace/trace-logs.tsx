import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { LogPage } from '../../../../shared/logs/log-schemas.ts';
import { buttonClass } from '../../../components/button.tsx';
import { Toolbar } from '../../../components/layout.tsx';
import { Empty, Loaded } from '../../../components/states.tsx';
import { plural } from '../../../format/numbers.ts';
import { StreamPicker } from '../../../search/stream-picker.tsx';
import { periodParams } from '../../../state/time-range.ts';
import { useHref, useUrlParam } from '../../../state/url.ts';
import { LogLines } from '../../logs/log-lines.tsx';
import type { SpanTree } from '../model/span-tree.ts';
import { useLogPeriod, useTraceLogs } from './use-trace-logs.ts';

export function TraceLogs({ tree }: { tree: SpanTree }): ReactNode {
  const [stream, setStream] = useUrlParam('log_stream');
  const query = useTraceLogs(tree);
  const none = (
    <Empty title="No log has this trace's id" icon={ScrollText}>
      Its logs may be in another stream, or may have been sent without the trace's context.
    </Empty>
  );
  return (
    <>
      <Toolbar>
        <StreamPicker signal="logs" value={stream} onChange={setStream} />
        <span className="flex-1 text-faint text-sm">{query.data && countOf(query.data)}</span>
        <Link to={useLogsHref(tree)} className={buttonClass()}>
          <ScrollText size={14} /> Open in Logs
        </Link>
      </Toolbar>
      <section
        aria-label="Logs of the trace"
        className="flex min-h-0 flex-1 flex-col overflow-y-auto px-2 py-1"
      >
        <Loaded query={query} empty={({ logs }) => logs.length === 0 && none}>
          {({ logs }) => (
            <LogLines logs={logs} stream={stream} startMs={Date.parse(tree.root.span.start_time)} />
          )}
        </Loaded>
      </section>
    </>
  );
}

function countOf({ logs, next_cursor }: LogPage): string {
  return `${next_cursor ? 'The first ' : ''}${plural(logs.length, 'line')}, timed from the start of the trace`;
}

/** To the page for logs, with those of the trace or of one of its spans. */
export function useLogsHref(tree: SpanTree, spanId?: string): string {
  const [stream] = useUrlParam('log_stream');
  return useHref()('/logs', {
    ...periodParams(useLogPeriod(tree)),
    stream,
    trace_id: tree.root.span.trace_id,
    span_id: spanId,
  });
}
