import { useMutation } from '@tanstack/react-query';
import { Bookmark, LayoutDashboard } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { savedLimits } from '../../shared/limits.ts';
import type { Dashboard, SavedQuery, View } from '../../shared/saved/saved-schemas.ts';
import { api } from '../api/client.ts';
import { queryClient, useApi, useChange } from '../api/queries.ts';
import { Button } from '../components/button.tsx';
import { Checkbox, Field, Input, Select } from '../components/form.tsx';
import { FormDialog } from '../components/form-dialog.tsx';
import { useMay } from '../state/session.ts';
import { setUrlParams, useHref, useUrlParam } from '../state/url.ts';
import { newPanel, putPanel } from './edits.ts';
import { DASHBOARDS, SAVED_QUERIES } from './paths.ts';
import { useSavedQueries } from './saved-list.tsx';
import { useDetails } from './use-details.tsx';
import { isConflict, saveEdit } from './use-edit.ts';

interface DialogProps {
  readonly view: View;
  /** The saved query that the page was opened with. */
  readonly saved: SavedQuery | undefined;
  onClose(): void;
}

/** Keeps the query in the editor as a saved query, or as a panel. */
export function SaveButtons({ view }: { view: View }): ReactNode {
  const [id] = useUrlParam('saved');
  const saved = useSavedQueries().data?.queries.find((candidate) => candidate.id === id);
  const [open, setOpen] = useState<'query' | 'panel'>();
  if (!useMay('query:execute')) return null;
  const dialog = { view, saved, onClose: () => setOpen(undefined) };
  const disabled = view.query.trim() === '';
  return (
    <>
      <Button look="quiet" icon={Bookmark} disabled={disabled} onClick={() => setOpen('query')}>
        <span className="max-lg:sr-only">Save</span>
      </Button>
      <Button look="quiet" icon={LayoutDashboard} disabled={disabled} onClick={() => setOpen('panel')}>
        <span className="max-lg:sr-only">Add to dashboard</span>
      </Button>
      {open === 'query' && <SaveDialog {...dialog} />}
      {open === 'panel' && <AddDialog {...dialog} />}
    </>
  );
}

function SaveDialog({ view, saved, onClose }: DialogProps): ReactNode {
  const { details, fields } = useDetails(saved);
  const [isCopy, setCopy] = useState(false);
  // The URL has the revision that was opened. The list may since have learnt of a later one.
  const [opened] = useUrlParam('revision');
  const [revision, setRevision] = useState(Number(opened) || 1);
  const path = saved && !isCopy ? `${SAVED_QUERIES}/${saved.id}` : undefined;
  const change = useMutation({
    mutationFn: () =>
      path
        ? api<SavedQuery>(path, { method: 'PUT', body: { ...details, ...view, revision } })
        : api<SavedQuery>(SAVED_QUERIES, { body: { ...details, ...view } }),
    onError: async (error) =>
      path && isConflict(error) && setRevision((await api<SavedQuery>(path)).revision),
    async onSuccess(stored) {
      await queryClient.invalidateQueries({ queryKey: [SAVED_QUERIES] });
      setUrlParams({
        side: 'saved',
        find: null,
        saved: stored.id,
        revision: stored.revision,
        q: stored.query,
      });
      onClose();
    },
  });
  const action = path && isConflict(change.error) ? 'Replace their version' : 'Save';
  return (
    <FormDialog
      title={path ? `Update ${saved?.name}` : 'Save the query'}
      onSubmit={() => change.mutate()}
      {...{ action, change, onClose }}
    >
      {fields}
      {saved && (
        <Checkbox
          label="Save as a new query"
          checked={isCopy}
          onChange={({ target }) => setCopy(target.checked)}
        />
      )}
    </FormDialog>
  );
}

function AddDialog({ view, saved, onClose }: DialogProps): ReactNode {
  const dashboards = useApi<{ dashboards: Dashboard[] }>(DASHBOARDS).data?.dashboards ?? [];
  const [title, setTitle] = useState(saved?.name ?? '');
  const [chosen, setChosen] = useState<string>();
  const [name, setName] = useState('');
  const id = chosen ?? dashboards[0]?.id ?? '';
  const [, navigate] = useLocation();
  const href = useHref();
  const change = useChange(() => {
    const panel = newPanel(title, view);
    return id
      ? saveEdit(id, putPanel(panel))
      : api<Dashboard>(DASHBOARDS, { body: { name, panels: [panel] } });
  }, DASHBOARDS);
  const add = (): void =>
    change.mutate(undefined, { onSuccess: (made) => navigate(href(`/dashboards/${made.id}`)) });
  const choices = [
    ...dashboards.map((one) => ({ value: one.id, label: one.name })),
    { value: '', label: 'A new one' },
  ];
  const text = { required: true, maxLength: savedLimits.maxNameLength };
  return (
    <FormDialog title="Add to a dashboard" action="Add" onSubmit={add} {...{ change, onClose }}>
      <Field label="Panel title">
        <Input {...text} value={title} onChange={({ target }) => setTitle(target.value)} />
      </Field>
      <Field label="Dashboard">
        <Select value={id} choices={choices} onChange={setChosen} />
      </Field>
      {id === '' && (
        <Field label="Name of the new dashboard">
          <Input {...text} value={name} onChange={({ target }) => setName(target.value)} />
        </Field>
      )}
    </FormDialog>
  );
}
