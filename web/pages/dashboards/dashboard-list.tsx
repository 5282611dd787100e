import { LayoutDashboard, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import type { Dashboard } from '../../../shared/saved/saved-schemas.ts';
import { api } from '../../api/client.ts';
import { useApi, useChange } from '../../api/queries.ts';
import { Button } from '../../components/button.tsx';
import { FormDialog } from '../../components/form-dialog.tsx';
import { Page, Panel } from '../../components/layout.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { type Column, Table } from '../../components/table.tsx';
import { NONE, plural } from '../../format/numbers.ts';
import { formatAgo } from '../../format/times.ts';
import { DASHBOARDS } from '../../saved/paths.ts';
import { useDetails } from '../../saved/use-details.tsx';
import { useMay } from '../../state/session.ts';
import { useHref } from '../../state/url.ts';

const columns: readonly Column<Dashboard>[] = [
  {
    title: 'Name',
    className: 'w-full max-w-0 min-w-40',
    sortBy: ({ name }) => name,
    cell: ({ name, description }) => (
      <span className="block truncate">
        {name} <span className="ml-2 font-normal text-faint">{description}</span>
      </span>
    ),
  },
  {
    title: 'Shared for',
    className: 'max-w-56 truncate text-soft',
    cell: ({ streams }) => streams?.join(', ') ?? NONE,
  },
  {
    title: 'Panels',
    isNumber: true,
    sortBy: ({ panels }) => panels.length,
    cell: ({ panels }) => panels.length,
  },
  {
    title: 'Changed',
    isNumber: true,
    className: 'text-soft',
    sortBy: ({ updated_at }) => updated_at,
    cell: ({ updated_at }) => formatAgo(updated_at),
  },
];

export function DashboardList(): ReactNode {
  const list = useApi<{ dashboards: Dashboard[] }>(DASHBOARDS);
  const [isCreating, setCreating] = useState(false);
  const href = useHref();
  const create = useMay('query:execute') && (
    <Button look="primary" icon={Plus} onClick={() => setCreating(true)}>
      New dashboard
    </Button>
  );
  const none = (
    <Empty title="No dashboards yet" icon={LayoutDashboard}>
      A dashboard shows SQL, PromQL and LogQL queries side by side, over one time range.
    </Empty>
  );
  return (
    <Page title="Dashboards" actions={create}>
      <Loaded query={list} empty={({ dashboards }) => dashboards.length === 0 && none}>
        {({ dashboards }) => (
          <Panel title="All dashboards" note={plural(dashboards.length, 'dashboard')} flush>
            <Table
              label="Dashboards"
              rows={dashboards}
              columns={columns}
              keyOf={({ id }) => id}
              hrefOf={({ id }) => href(`/dashboards/${id}`)}
            />
          </Panel>
        )}
      </Loaded>
      {isCreating && <CreateDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}

function CreateDialog({ onClose }: { onClose(): void }): ReactNode {
  const { details, fields } = useDetails();
  const change = useChange(() => api<Dashboard>(DASHBOARDS, { body: details }), DASHBOARDS);
  const [, navigate] = useLocation();
  const href = useHref();
  const create = (): void =>
    change.mutate(undefined, { onSuccess: ({ id }) => navigate(href(`/dashboards/${id}`, { edit: 1 })) });
  return (
    <FormDialog title="New dashboard" action="Create" onSubmit={create} {...{ change, onClose }}>
      {fields}
    </FormDialog>
  );
}
