import { Combine, Search, Trash2 } from 'lucide-react';
import { type ComponentType, type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { useApi } from '../../../api/queries.ts';
import { Button, buttonClass } from '../../../components/button.tsx';
import { Figures, Page, Tabs } from '../../../components/layout.tsx';
import { Empty, Loaded, Notice } from '../../../components/states.tsx';
import { formatBytes, formatCount, NONE, plural } from '../../../format/numbers.ts';
import { formatAgo, formatDay, formatTime } from '../../../format/times.ts';
import { refresh } from '../../../state/time-range.ts';
import { useHref, usePathPart } from '../../../state/url.ts';
import { useJump } from '../../first-run/use-jump.ts';
import { holdingOf } from '../../first-run/whereabouts.ts';
import { PoliciesTab } from '../policies/policies-tab.tsx';
import { useCompaction } from './compaction.tsx';
import { DeleteStreamDialog } from './delete-stream-dialog.tsx';
import { PartitionsTab } from './partitions-tab.tsx';
import { SchemaTab } from './schema-tab.tsx';
import { StorageTab } from './storage-tab.tsx';
import { kindLabels, streamPagePath, useMayChange } from './stream-api.ts';

const tabs: readonly { path: string; label: string; View: ComponentType<{ stream: StreamDetails }> }[] = [
  { path: 'schema', label: 'Schema', View: SchemaTab },
  { path: 'partitions', label: 'Partitions', View: PartitionsTab },
  { path: 'storage', label: 'Storage', View: StorageTab },
  { path: 'policies', label: 'Policies', View: PoliciesTab },
];

export function StreamPage({ name }: { name: string }): ReactNode {
  const query = useApi<StreamDetails>(`/api/v1/streams/${encodeURIComponent(name)}`, {}, { staleTime: 0 });
  const compaction = useCompaction(name);
  const [isDeleting, setDeleting] = useState(false);
  const mayChange = useMayChange(name);
  const href = useHref();
  const jump = useJump();
  const current = usePathPart(3) || 'schema';
  const View = tabs.find(({ path }) => path === current)?.View;
  const holding = query.data && holdingOf(query.data);
  const actions = query.data && (
    <>
      {holding && (
        <Link to={jump(holding)} onClick={refresh} className={buttonClass()}>
          <Search size={14} /> Explore
        </Link>
      )}
      {mayChange && holding && (
        <Button icon={Combine} disabled={compaction.isRunning} onClick={compaction.start}>
          Compact now
        </Button>
      )}
      {mayChange && (
        <Button look="danger" icon={Trash2} onClick={() => setDeleting(true)}>
          Delete
        </Button>
      )}
    </>
  );
  return (
    <Page title={name} parent={{ title: 'Streams', href: href('/settings/streams') }} actions={actions}>
      {compaction.notice}
      <Loaded query={query}>
        {(stream) => (
          <>
            <Totals {...stream} />
            <Tabs
              label="The stream's settings"
              tabs={tabs.map(({ path, label }) => ({
                label,
                href: href(`${streamPagePath(name)}/${path}`),
                isCurrent: path === current,
              }))}
            />
            {View ? <View stream={stream} /> : <Empty title="A stream has no such tab" />}
            {isDeleting && (
              <DeleteStreamDialog
                name={name}
                rows={stream.contents?.rows}
                onClose={() => setDeleting(false)}
              />
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Totals({ kind, created_at: createdAt, contents, days }: StreamDetails): ReactNode {
  if (!contents)
    return (
      <Notice tone="danger">This stream's table is damaged, or a later version of Lakelet wrote it.</Notice>
    );
  const { rows, bytes, files, first_event_at: first, latest_event_at: latest } = contents;
  return (
    <Figures
      figures={[
        {
          label: 'Holds',
          value: kind ? kindLabels[kind] : 'Nothing yet',
          note: `Created ${formatDay(createdAt)}`,
        },
        { label: 'Rows', value: formatCount(rows), note: first && `Since ${formatDay(first)}` },
        { label: 'Size', value: formatBytes(bytes), note: rows > 0 && `${formatBytes(bytes / rows)} a row` },
        { label: 'Files', value: formatCount(files), note: files > 0 && `In ${plural(days.length, 'day')}` },
        {
          label: 'Newest row',
          value: latest ? formatAgo(latest) : NONE,
          note: latest && formatTime(latest, 'minute'),
        },
      ]}
    />
  );
}
