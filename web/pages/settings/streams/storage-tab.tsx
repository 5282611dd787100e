import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { api } from '../../../api/client.ts';
import { useApi } from '../../../api/queries.ts';
import { Loaded } from '../../../components/states.tsx';
import { formatBytes, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { useMay } from '../../../state/session.ts';
import { Quiet, Setting, SettingList } from '../setting.tsx';
import {
  classLabels,
  HotTierDialog,
  RetentionDialog,
  RetriesDialog,
  type Tiering,
  TieringDialog,
} from './storage-dialogs.tsx';
import { streamRoute, useMayChange } from './stream-api.ts';

interface Settings {
  readonly dropRetries: boolean;
  readonly tiering: Tiering | null;
}

interface Budget {
  /** Such as `1024 Bytes`. */
  readonly used_size: string;
  readonly oldest_date_time_entry?: string;
  readonly warning?: string;
}

export function StorageTab({ stream }: { stream: StreamDetails }): ReactNode {
  const { name, retention_days: days, hot_tier_bytes: budget } = stream;
  const query = useApi<Settings>(streamRoute(name, '/settings'));
  const isAdmin = useMay('settings:manage');
  const mayChange = useMayChange(name);
  return (
    <Loaded query={query}>
      {({ tiering, dropRetries }) => (
        <SettingList>
          <Setting
            name="Retention"
            about="The age at which rows are deleted, by their own time."
            editor={isAdmin && ((close) => <RetentionDialog stream={stream} onClose={close} />)}
          >
            {days ? `Rows are kept for ${plural(days, 'day')}` : <Quiet>Rows are kept for ever</Quiet>}
          </Setting>
          <Setting
            name="Tiering"
            about="Moves old files to a cheaper class of S3. Queries read them as before."
            editor={mayChange && ((close) => <TieringDialog name={name} tiering={tiering} onClose={close} />)}
          >
            {tiering ? (
              `To ${classLabels[tiering.storageClass]} after ${plural(tiering.afterDays, 'day')}`
            ) : (
              <Quiet>Off</Quiet>
            )}
          </Setting>
          <Setting
            name="Hot tier"
            about="How much of the newest data is fetched ahead, and kept on disk for quick queries."
            editor={mayChange && ((close) => <HotTierDialog name={name} bytes={budget} onClose={close} />)}
          >
            {budget ? <BudgetUse name={name} bytes={budget} /> : <Quiet>No budget</Quiet>}
          </Setting>
          <Setting
            name="Retries"
            about="An OTLP request that repeats one from the last 15 minutes is most likely a retry."
            editor={
              mayChange && ((close) => <RetriesDialog name={name} drops={dropRetries} onClose={close} />)
            }
          >
            {dropRetries ? 'Repeats are dropped' : 'Repeats are stored'}
          </Setting>
        </SettingList>
      )}
    </Loaded>
  );
}

function BudgetUse({ name, bytes }: { name: string; bytes: number }): ReactNode {
  // Not keyed by its path, or removing the budget would fetch it again, and get a 404.
  const { data, error } = useQuery({
    queryKey: ['hot-tier-budget', name, bytes],
    queryFn: ({ signal }) => api<Budget>(streamRoute(name, '/hottier'), { signal }),
  });
  const oldest = data?.oldest_date_time_entry;
  return (
    <>
      <span>
        Up to {formatBytes(bytes)}
        {data && `, with ${formatBytes(Number.parseInt(data.used_size, 10))} in use`}
        {oldest && `, back to ${formatTime(oldest, 'minute')}`}
      </span>
      <Quiet>{data?.warning ?? error?.message}</Quiet>
    </>
  );
}
