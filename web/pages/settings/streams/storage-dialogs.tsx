import { type ReactNode, useState } from 'react';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { minimumStayDays, type storageClasses } from '../../../../shared/upkeep/storage-classes.ts';
import { send } from '../../../api/client.ts';
import { Checkbox, Field, Select } from '../../../components/form.tsx';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { Notice } from '../../../components/states.tsx';
import { plural } from '../../../format/numbers.ts';
import { TextField, useDraft } from '../form-fields.tsx';
import { rowsOlderThan, sizeText } from './storage.ts';
import { type EditorProps, streamRoute, useStreamChange } from './stream-api.ts';

type StorageClass = (typeof storageClasses)[number];

export interface Tiering {
  readonly afterDays: number;
  readonly storageClass: StorageClass;
}

export const classLabels: Readonly<Record<StorageClass, string>> = {
  STANDARD_IA: 'Standard-IA',
  ONEZONE_IA: 'One Zone-IA',
  GLACIER_IR: 'Glacier Instant Retrieval',
  INTELLIGENT_TIERING: 'Intelligent-Tiering',
};

const put = (name: string, rest: string, body: unknown): Promise<unknown> =>
  send(streamRoute(name, rest), { method: 'PUT', body });

export function RetentionDialog({ stream, onClose }: { stream: StreamDetails; onClose(): void }): ReactNode {
  const [days, setDays] = useState(String(stream.retention_days ?? ''));
  const tasks = days ? [{ action: 'delete', duration: `${Number(days)}d` }] : [];
  const save = useStreamChange(() => put(stream.name, '/retention', tasks).then(onClose));
  const doomed = Number(days) > 0 ? rowsOlderThan(stream.days, Number(days), Date.now()) : 0;
  return (
    <FormDialog
      title="Retention"
      action="Save"
      isDestructive={doomed > 0}
      change={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <TextField
        label="Days to keep"
        type="number"
        min={1}
        placeholder="For ever"
        hint="Leave it empty to keep rows for ever."
        value={days}
        onChange={setDays}
      />
      {doomed > 0 && (
        <Notice tone="warn">This deletes at least {plural(doomed, 'row')} within minutes, for good.</Notice>
      )}
    </FormDialog>
  );
}

export function TieringDialog({
  name,
  tiering,
  onClose,
}: EditorProps & { tiering: Tiering | null }): ReactNode {
  const [draft, bind] = useDraft({
    storageClass: String(tiering?.storageClass ?? ''),
    afterDays: String(tiering?.afterDays ?? 30),
  });
  const { storageClass } = draft;
  const body = { tiering: storageClass ? { storageClass, afterDays: Number(draft.afterDays) } : null };
  const save = useStreamChange(() => put(name, '/settings', body).then(onClose));
  const stay = minimumStayDays[storageClass];
  const choices = Object.entries({ '': 'None: leave files where they are', ...classLabels }).map(
    ([value, label]) => ({ value, label }),
  );
  return (
    <FormDialog title="Tiering" action="Save" change={save} onSubmit={save.mutate} onClose={onClose}>
      <Field
        label="Storage class"
        hint={stay ? `S3 bills a stay of at least ${stay} days, and each read.` : undefined}
      >
        <Select choices={choices} {...bind('storageClass')} />
      </Field>
      {storageClass && <TextField label="After days" type="number" min={1} required {...bind('afterDays')} />}
    </FormDialog>
  );
}

export function HotTierDialog({ name, bytes, onClose }: EditorProps & { bytes: number | null }): ReactNode {
  const [size, setSize] = useState(bytes ? sizeText(bytes) : '');
  const save = useStreamChange(async () => {
    await (size.trim()
      ? put(name, '/hottier', { size })
      : send(streamRoute(name, '/hottier'), { method: 'DELETE' }));
    onClose();
  });
  return (
    <FormDialog title="Hot tier" action="Save" change={save} onSubmit={save.mutate} onClose={onClose}>
      <TextField
        label="Budget"
        placeholder="None"
        hint="Such as 500 MB or 10 GiB. Leave it empty for none."
        value={size}
        onChange={setSize}
      />
    </FormDialog>
  );
}

export function RetriesDialog({ name, drops, onClose }: EditorProps & { drops: boolean }): ReactNode {
  const [dropRetries, setDropRetries] = useState(drops);
  const save = useStreamChange(() => put(name, '/settings', { dropRetries }).then(onClose));
  return (
    <FormDialog title="Retries" action="Save" change={save} onSubmit={save.mutate} onClose={onClose}>
      <Checkbox
        label="Drop a request that repeats an earlier one"
        checked={dropRetries}
        onChange={(event) => setDropRetries(event.target.checked)}
      />
    </FormDialog>
  );
}
