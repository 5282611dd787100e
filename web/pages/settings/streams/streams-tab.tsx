import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { StreamSummary } from '../../../../shared/streams/stream-summary.ts';
import { useApi } from '../../../api/queries.ts';
import { Badge } from '../../../components/badge.tsx';
import { Button } from '../../../components/button.tsx';
import { Panel } from '../../../components/layout.tsx';
import { Empty, Loaded } from '../../../components/states.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { formatBytes, formatCount, NONE, plural } from '../../../format/numbers.ts';
import { formatAgo } from '../../../format/times.ts';
import { useMay } from '../../../state/session.ts';
import { useHref } from '../../../state/url.ts';
import { Filter, useFilter } from '../filter.tsx';
import { Quiet } from '../setting.tsx';
import { NewStreamDialog } from './new-stream-dialog.tsx';
import { kindLabels, streamPagePath } from './stream-api.ts';

const amount = (
  title: string,
  field: 'rows' | 'bytes' | 'files',
  className?: string,
): Column<StreamSummary> => ({
  title,
  isNumber: true,
  className,
  cell: ({ contents }) => (field === 'bytes' ? formatBytes : formatCount)(contents?.[field]),
  sortBy: ({ contents }) => contents?.[field] ?? 0,
});

const columns: readonly Column<StreamSummary>[] = [
  {
    title: 'Stream',
    className: 'w-full max-w-0 min-w-40',
    sortBy: ({ name }) => name,
    cell: ({ name, contents }) => (
      <span className="flex items-center gap-2">
        <span className="truncate">{name}</span>
        {!contents && <Badge tone="danger">Damaged</Badge>}
      </span>
    ),
  },
  {
    title: 'Holds',
    className: 'whitespace-nowrap text-soft',
    sortBy: ({ kind }) => kind ?? '',
    cell: ({ kind }) => (kind ? kindLabels[kind] : <Quiet>Nothing yet</Quiet>),
  },
  amount('Rows', 'rows', '@4xl:min-w-32'),
  amount('Size', 'bytes', '@4xl:min-w-28'),
  amount('Files', 'files', 'min-w-24 text-soft @max-3xl:hidden'),
  {
    title: 'Newest row',
    isNumber: true,
    className: '@4xl:min-w-32 text-soft',
    sortBy: ({ contents }) => contents?.latest_event_at ?? '',
    cell: ({ contents }) => (contents?.latest_event_at ? formatAgo(contents.latest_event_at) : NONE),
  },
  {
    title: 'Kept',
    isNumber: true,
    className: '@4xl:min-w-28 text-soft',
    sortBy: ({ retention_days: days }) => days ?? Number.MAX_SAFE_INTEGER,
    cell: ({ retention_days: days }) => (days ? plural(days, 'day') : 'For ever'),
  },
];

export function StreamsTab(): ReactNode {
  const query = useApi<{ streams: StreamSummary[] }>('/api/v1/streams', {}, { staleTime: 0 });
  const [isCreating, setCreating] = useState(false);
  const matches = useFilter();
  const href = useHref();
  const all = query.data?.streams ?? [];
  const shown = all.filter(({ name }) => matches(name));
  const bytes = all.reduce((sum, { contents }) => sum + (contents?.bytes ?? 0), 0);
  const actions = (
    <>
      <Filter label="Find a stream" />
      {useMay('settings:manage') && (
        <Button look="primary" icon={Plus} onClick={() => setCreating(true)}>
          New stream
        </Button>
      )}
    </>
  );
  const empty = (): ReactNode =>
    all.length === 0 ? (
      <Empty title="There are no streams yet">The first write to a stream creates it.</Empty>
    ) : (
      shown.length === 0 && <Empty title="No stream has that in its name" />
    );
  return (
    <Panel
      title="Streams"
      note={all.length > 0 && `${plural(all.length, 'stream')}, ${formatBytes(bytes)}`}
      actions={actions}
      flush
    >
      <Loaded query={query} empty={empty}>
        {() => (
          <Table
            label="Streams"
            rows={shown}
            columns={columns}
            keyOf={({ name }) => name}
            hrefOf={({ name }) => href(streamPagePath(name))}
          />
        )}
      </Loaded>
      {isCreating && <NewStreamDialog onClose={() => setCreating(false)} />}
    </Panel>
  );
}
