import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import { useLocation } from 'wouter';
import type { StreamSummary } from '../../../shared/streams/stream-summary.ts';
import { useApi } from '../../api/queries.ts';
import { Failed, Loading } from '../../components/states.tsx';
import { useCaller } from '../../state/session.ts';
import { refresh, useTimeRange } from '../../state/time-range.ts';
import { useUrlParam } from '../../state/url.ts';
import { Elsewhere } from './elsewhere.tsx';
import { SendData } from './send-data.tsx';
import { useJump } from './use-jump.ts';
import { type Holding, holdingsOf } from './whereabouts.ts';

const POLL_MS = 3000;

/** What the overview shows when its range has no spans: how to send some, or where the data is. */
export function NoServices(): ReactNode {
  const query = useApi<{ streams: StreamSummary[] }>(
    '/api/v1/streams',
    {},
    { refetchInterval: POLL_MS, staleTime: 0 },
  );
  if (query.data && query.isFetchedAfterMount) return <Guide holdings={holdingsOf(query.data.streams)} />;
  return query.error ? <Failed error={query.error} retry={() => query.refetch()} /> : <Loading />;
}

function Guide({ holdings }: { holdings: readonly Holding[] }): ReactNode {
  const [stream] = useUrlParam('stream', 'traces');
  const { streams } = useCaller();
  const own = holdings.find(({ name }) => name === stream);
  useArrival(holdings[0], own);
  if (holdings.length === 0) {
    return (
      <Card title="Send your first telemetry" note="Lakelet takes logs, traces and metrics over OTLP/HTTP.">
        <p
          role="status"
          className="flex items-center gap-2.5 rounded-md bg-accent-wash px-3 py-2 text-accent"
        >
          <span className="size-2 shrink-0 animate-pulse rounded-full bg-accent" />
          <span className="wrap-anywhere">
            Waiting for data{streams && ` in the streams that you may see: ${streams.join(', ')}`}. This page
            moves on when it arrives.
          </span>
        </p>
        <SendData />
      </Card>
    );
  }
  const hasSpans = holdings.some(({ kind }) => kind === 'traces');
  const title = own
    ? 'No spans in this time range'
    : hasSpans
      ? `No spans in the stream ${stream}`
      : 'No spans yet';
  return (
    <Card title={title} note="The overview is made from spans. These streams have data:">
      <Elsewhere holdings={holdings} />
      {!hasSpans && <SendData />}
    </Card>
  );
}

/** Goes to the first data ever, and shows spans that come while a range that ends now has none. */
function useArrival(best: Holding | undefined, own: Holding | undefined): void {
  const [, navigate] = useLocation();
  const jump = useJump();
  const { last, startMs } = useTimeRange();
  const isWaiting = useRef(best === undefined);
  const onData = useEffectEvent(() => {
    if (best && isWaiting.current) {
      isWaiting.current = false;
      refresh();
      navigate(jump(best), { replace: true });
    } else if (last && own && own.latestMs >= startMs) refresh();
  });
  const [hasData, ownRows] = [best !== undefined, own?.rows];
  useEffect(() => {
    if (hasData || ownRows) onData();
  }, [hasData, ownRows]);
}

function Card({ title, note, children }: { title: string; note: string; children: ReactNode }): ReactNode {
  return (
    <section className="mx-auto mt-[4vh] flex w-180 max-w-full flex-col gap-5 rounded-xl border bg-surface p-6">
      <div>
        <h2 className="wrap-anywhere font-semibold text-xl tracking-tight">{title}</h2>
        <p className="text-soft">{note}</p>
      </div>
      {children}
    </section>
  );
}
