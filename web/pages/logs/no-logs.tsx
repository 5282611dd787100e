import { SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { StreamSummary } from '../../../shared/streams/stream-summary.ts';
import { useApi } from '../../api/queries.ts';
import { Button } from '../../components/button.tsx';
import { Empty } from '../../components/states.tsx';
import { formatTime } from '../../format/times.ts';
import { showPeriod } from '../../state/time-range.ts';
import { type LogView, setSearch } from './use-log-view.ts';

const QUARTER_HOUR = 15 * 60_000;

/** Says whether the stream, the time range or the search is why there is nothing. */
export function NoLogs({ view: { stream, q, range } }: { view: LogView }): ReactNode {
  const streams = useApi<{ streams: StreamSummary[] }>('/api/v1/streams').data?.streams;
  const latest = streams?.find(({ name }) => name === (stream || 'logs'))?.contents?.latest_event_at;
  if (streams && !latest)
    return <Empty title="This stream has no logs yet">Send some, or choose another stream.</Empty>;

  const latestMs = Date.parse(latest ?? '');
  if (latestMs < range.startMs) {
    const showLatest = (): void => showPeriod({ startMs: latestMs - QUARTER_HOUR, endMs: latestMs + 1000 });
    return (
      <Empty
        title="No logs in this time range"
        action={<Button onClick={showLatest}>Go to the latest logs</Button>}
      >
        The latest is from {formatTime(latestMs)}.
      </Empty>
    );
  }
  if (!q) return <Empty title="No logs in this time range">Try a longer one.</Empty>;
  return (
    <Empty
      title="No logs match"
      icon={SearchX}
      action={<Button onClick={() => setSearch('')}>Clear the search</Button>}
    >
      Try fewer terms, or a longer time range.
    </Empty>
  );
}
