import { Check, LayoutDashboard, Pencil, Plus, Settings2, Trash2 } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { useLocation } from 'wouter';
import type { Dashboard } from '../../../shared/saved/saved-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { Button, IconButton } from '../../components/button.tsx';
import { FormDialog } from '../../components/form-dialog.tsx';
import { Page } from '../../components/layout.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { DeleteDialog } from '../../saved/delete-dialog.tsx';
import { setDetails } from '../../saved/edits.ts';
import { DASHBOARDS } from '../../saved/paths.ts';
import { useDetails } from '../../saved/use-details.tsx';
import { dashboardPath, useEdit } from '../../saved/use-edit.ts';
import { useMay } from '../../state/session.ts';
import { setUrlParams, useHref, useUrlParam } from '../../state/url.ts';
import { PanelGrid } from './panel-grid.tsx';

// Those who only look never load the code editor.
const PanelEditor = lazy(() => import('./panel-editor.tsx'));

export function DashboardPage({ id }: { id: string }): ReactNode {
  const query = useApi<Dashboard>(dashboardPath(id));
  const mayChange = useMay('query:execute');
  const isEditing = useUrlParam('edit')[0] !== '' && mayChange;
  const [panelId, setPanelId] = useUrlParam('panel');
  const parent = { title: 'Dashboards', href: useHref()('/dashboards') };
  const add = mayChange && (
    <Button icon={Plus} onClick={() => setUrlParams({ edit: 1, panel: 'new' })}>
      Add panel
    </Button>
  );
  const actions = query.data && (
    <>
      {isEditing && add}
      {isEditing && <Management dashboard={query.data} listHref={parent.href} />}
      {mayChange && (
        <Button
          look={isEditing ? 'primary' : 'quiet'}
          icon={isEditing ? Check : Pencil}
          onClick={() => setUrlParams({ edit: isEditing ? null : 1 })}
        >
          {isEditing ? 'Done' : 'Edit'}
        </Button>
      )}
      <TimePicker />
    </>
  );
  return (
    <Page title={query.data?.name ?? 'Dashboard'} {...{ parent, actions }}>
      <Loaded query={query}>
        {(dashboard) => (
          <>
            {dashboard.description && (
              <p className="wrap-anywhere -my-1 text-faint">{dashboard.description}</p>
            )}
            {dashboard.panels.length === 0 && (
              <Empty title="No panels yet" icon={LayoutDashboard} action={!isEditing && add}>
                {mayChange && 'Add one here, or from the SQL or Metrics page.'}
              </Empty>
            )}
            <PanelGrid {...{ dashboard, isEditing }} />
            {mayChange && panelId && (
              <Suspense>
                <PanelEditor key={panelId} {...{ dashboard, panelId }} onClose={() => setPanelId('')} />
              </Suspense>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Management({ dashboard, listHref }: { dashboard: Dashboard; listHref: string }): ReactNode {
  const [open, setOpen] = useState<'settings' | 'deletion'>();
  const [, navigate] = useLocation();
  const onClose = (): void => setOpen(undefined);
  return (
    <>
      <IconButton icon={Settings2} label="Dashboard settings" onClick={() => setOpen('settings')} />
      <IconButton icon={Trash2} label="Delete dashboard" onClick={() => setOpen('deletion')} />
      {open === 'settings' && <SettingsDialog {...{ dashboard, onClose }} />}
      {open === 'deletion' && (
        <DeleteDialog
          path={DASHBOARDS}
          item={dashboard}
          onClose={onClose}
          onDeleted={() => navigate(listHref, { replace: true })}
        />
      )}
    </>
  );
}

function SettingsDialog({ dashboard, onClose }: { dashboard: Dashboard; onClose(): void }): ReactNode {
  const { details, fields } = useDetails(dashboard);
  const { change, seen } = useEdit(dashboard);
  const save = (): void => change.mutate(setDetails(details, seen), { onSuccess: onClose });
  return (
    <FormDialog title="Dashboard settings" action="Save" onSubmit={save} {...{ change, onClose }}>
      {fields}
    </FormDialog>
  );
}
