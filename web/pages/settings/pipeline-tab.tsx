import { Lock, RotateCcw } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../../api/client.ts';
import { useApi, useChange } from '../../api/queries.ts';
import { Badge } from '../../components/badge.tsx';
import { Button } from '../../components/button.tsx';
import { Figures } from '../../components/layout.tsx';
import { Empty, Loaded, Notice } from '../../components/states.tsx';
import { formatBytes, formatCount, formatDuration, formatPercent, plural } from '../../format/numbers.ts';
import { useCaller } from '../../state/session.ts';

interface Pipeline {
  readonly waiting: number;
  readonly oldest_age_ms: number | null;
  readonly dead_letters: number;
}

type Cache = Readonly<
  Record<'size_bytes' | 'used_bytes' | 'files' | 'hits' | 'misses' | 'bytes_fetched' | 'evictions', number>
>;

const PATH = '/api/v1/pipeline';
const polled = { refetchInterval: 5000, staleTime: 0 };
/** Twice the longest batch window that a deployment can have. */
const BEHIND_MS = 600_000;

export function PipelineTab(): ReactNode {
  if (!useCaller().unlimited_admin)
    return <Empty title="Only an admin of every stream sees the pipeline" icon={Lock} />;
  return (
    <>
      <Queue />
      <HotTier />
    </>
  );
}

function Queue(): ReactNode {
  const query = useApi<Pipeline>(PATH, {}, polled);
  const redrive = useChange(
    () => api<{ redriven: number; complete: boolean }>(`${PATH}/redrive`, { method: 'POST' }),
    PATH,
  );
  return (
    <Part
      title="Queue"
      badge={query.data && !query.error && <Health {...query.data} />}
      about="Accepted data waits here until the writer commits it. A batch is the rows of one request."
    >
      <Loaded query={query} loadingClass="h-22">
        {({ waiting, oldest_age_ms: oldestMs, dead_letters: dead }) => (
          <>
            <Figures
              figures={[
                { label: 'Waiting', value: formatCount(waiting), note: 'Batches not yet committed' },
                {
                  label: 'Oldest',
                  value: formatDuration(oldestMs),
                  note: oldestMs === null ? 'Not measured yet' : 'How long it has waited',
                },
                {
                  label: 'Dead letters',
                  value: <span className={dead > 0 ? 'text-danger' : undefined}>{formatCount(dead)}</span>,
                  note: 'Batches the writer gave up on',
                },
              ]}
            />
            {dead > 0 && (
              <div className="flex items-center gap-4 rounded-lg border bg-surface p-3">
                <p className="flex-1 text-soft">
                  A dead letter holds accepted rows that are not in their table, and the writer's log says
                  why. Mend the cause, then queue them again. That makes no duplicates.
                </p>
                <Button
                  look="primary"
                  icon={RotateCcw}
                  disabled={redrive.isPending}
                  onClick={() => redrive.mutate()}
                >
                  Redrive
                </Button>
              </div>
            )}
          </>
        )}
      </Loaded>
      {redrive.error && <Notice tone="danger">{redrive.error.message}</Notice>}
      {redrive.data && (
        <Notice tone={redrive.data.complete ? 'ok' : 'warn'}>
          Queued {plural(redrive.data.redriven, 'batch', 'batches')} again.
          {!redrive.data.complete && ' Time ran out, so redrive once more.'}
        </Notice>
      )}
    </Part>
  );
}

function Health({ oldest_age_ms: oldestMs, dead_letters: dead }: Pipeline): ReactNode {
  if (dead > 0) return <Badge tone="danger">Needs attention</Badge>;
  return (oldestMs ?? 0) > BEHIND_MS ? <Badge tone="warn">Behind</Badge> : <Badge tone="ok">Healthy</Badge>;
}

function HotTier(): ReactNode {
  const query = useApi<Cache>('/api/v1/hottier', {}, polled);
  const unused = <Notice>This server reads its data folder in place, so it caches nothing.</Notice>;
  return (
    <Part
      title="Hot tier"
      about="The cache of table files in the process that answered, counted since it started."
    >
      <Loaded query={query} loadingClass="h-22" empty={(cache) => cache.size_bytes === 0 && unused}>
        {({ size_bytes, used_bytes, files, hits, misses, bytes_fetched, evictions }) => (
          <Figures
            figures={[
              { label: 'Used', value: formatBytes(used_bytes), note: `of ${formatBytes(size_bytes)}` },
              { label: 'Files', value: formatCount(files), note: `${formatCount(evictions)} evicted` },
              {
                label: 'Hit rate',
                value: formatPercent(hits / (hits + misses)),
                note: `${plural(hits, 'hit')}, ${plural(misses, 'miss', 'misses')}`,
              },
              { label: 'Fetched', value: formatBytes(bytes_fetched), note: 'From the bucket' },
            ]}
          />
        )}
      </Loaded>
    </Part>
  );
}

function Part(props: { title: string; badge?: ReactNode; about: string; children: ReactNode }): ReactNode {
  return (
    <section aria-label={props.title} className="mb-2 flex flex-col gap-3">
      <div>
        <div className="flex items-center gap-2">
          <h2 className="font-semibold">{props.title}</h2>
          {props.badge}
        </div>
        <p className="text-faint">{props.about}</p>
      </div>
      {props.children}
    </section>
  );
}
