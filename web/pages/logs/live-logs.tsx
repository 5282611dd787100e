import clsx from 'clsx';
import { Radio } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { uiLimits } from '../../../shared/limits.ts';
import { Empty, Failed, Loading } from '../../components/states.tsx';
import { formatCount, plural } from '../../format/numbers.ts';
import { refresh } from '../../state/time-range.ts';
import { LogList } from './log-list.tsx';
import { type LogSource, StatusBar } from './log-source.tsx';
import { useTail } from './use-tail.ts';

/** The histogram and the facets are queries, so they follow more slowly than the list. */
const RECOUNT_MS = 10_000;

/** Logs as they arrive. Another search, or another try, starts a new tail. */
export function LiveLogs(props: LogSource): ReactNode {
  const { stream, q, range } = props.view;
  const [tries, setTries] = useState(0);
  return (
    <OneTail
      key={JSON.stringify([stream, q, range.last, tries])}
      {...props}
      retry={() => setTries(tries + 1)}
    />
  );
}

function OneTail({ view, retry, children }: LogSource & { retry(): void }): ReactNode {
  const { logs, arrived, trouble, hasGap, error } = useTail(view.stream, view.q, view.range.last);
  useRecount(arrived);
  if (error) return children([], <Failed error={error} retry={retry} />);
  return children(
    logs,
    <>
      {!logs && <Loading className="flex-1" />}
      {logs?.length === 0 && (
        <Empty title="Waiting for logs" icon={Radio}>
          {view.q ? 'Those that match' : 'They'} will appear here as they arrive.
        </Empty>
      )}
      {logs && logs.length > 0 && <LogList view={view} logs={logs} prepended={arrived} />}
      <StatusBar>
        <span role="status" className={clsx('flex items-center gap-1.5', trouble ? 'text-warn' : 'text-ok')}>
          <span className="size-1.5 animate-pulse rounded-full bg-current" />
          {trouble ? 'Reconnecting' : logs ? 'Live' : 'Connecting'}
        </span>
        <span>
          {plural(arrived, 'new log')}
          {arrived > uiLimits.maxTailLogs &&
            `, of which the last ${formatCount(uiLimits.maxTailLogs)} are kept`}
        </span>
        {hasGap && <span className="text-warn">Some were missed. Stop the tail to search for them.</span>}
        <span className="truncate">{trouble}</span>
      </StatusBar>
    </>,
  );
}

/** Moves the page's "now" while logs arrive and the tab is in view. */
function useRecount(arrived: number): void {
  const counts = useRef({ arrived, counted: 0 });
  counts.current.arrived = arrived;
  useEffect(() => {
    const timer = setInterval(() => {
      if (document.hidden || counts.current.counted === counts.current.arrived) return;
      counts.current.counted = counts.current.arrived;
      refresh();
    }, RECOUNT_MS);
    return () => clearInterval(timer);
  }, []);
}
