import type { ReactNode } from 'react';
import { type Role, roles } from '../../../../shared/auth/roles.ts';
import { api } from '../../../api/client.ts';
import { useChange } from '../../../api/queries.ts';
import { Button } from '../../../components/button.tsx';
import { Field, Select } from '../../../components/form.tsx';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { CodeBlock } from '../../../components/layout.tsx';
import { Dialog } from '../../../components/overlays.tsx';
import { Notice } from '../../../components/states.tsx';
import { formatTime } from '../../../format/times.ts';
import { useCaller } from '../../../state/session.ts';
import { TextField, useDraft } from '../form-fields.tsx';
import { type ApiKey, KEYS_PATH, roleNotes } from './api-key.ts';

interface KeyDialogProps {
  readonly apiKey: ApiKey;
  onClose(): void;
}

const expiries = [
  { value: '', label: 'Never' },
  { value: '1h', label: 'In an hour' },
  { value: '1d', label: 'In a day' },
  ...[7, 30, 90, 365].map((days) => ({ value: `${days}d`, label: `In ${days} days` })),
];

const rateField = { label: 'Requests a minute', type: 'number', min: 1, placeholder: "The server's default" };

/** The fields that a key is both made and changed with. Null clears one. */
function changesOf({ name, expiry, rate }: Readonly<Record<'name' | 'expiry' | 'rate', string>>): object {
  return { name, expires_at: expiry || null, requests_per_minute: rate ? Number(rate) : null };
}

export function NewKeyDialog({ firstRole, onClose }: { firstRole: Role; onClose(): void }): ReactNode {
  const [draft, bind] = useDraft({ name: '', role: firstRole, streams: '', expiry: '', rate: '' });
  const streams = draft.streams.trim() ? draft.streams.split(/[\s,]+/).filter(Boolean) : null;
  const body = { ...changesOf(draft), role: draft.role, streams };
  const create = useChange(() => api<ApiKey & { key: string }>(KEYS_PATH, { body }), KEYS_PATH);
  if (create.data) {
    return (
      <Dialog title={`New key: ${create.data.name}`} className="w-160" onClose={onClose}>
        <div className="flex flex-col gap-3">
          <Notice tone="warn">Copy it now. Lakelet keeps only its hash, and cannot show it again.</Notice>
          <CodeBlock text={create.data.key} />
          <Button look="primary" className="self-end" onClick={onClose}>
            Done
          </Button>
        </div>
      </Dialog>
    );
  }
  return (
    <FormDialog title="New key" action="Create" change={create} onSubmit={create.mutate} onClose={onClose}>
      <TextField label="Name" placeholder="Who or what will use it" required {...bind('name')} />
      <Field label="Role" hint={roleNotes[draft.role]}>
        <Select choices={roles} {...bind('role')} />
      </Field>
      <TextField
        label="Streams"
        placeholder="All"
        hint="Names, with commas between them. A key's role and streams never change."
        {...bind('streams')}
      />
      <div className="grid grid-cols-2 gap-3">
        <Field label="Expires">
          <Select choices={expiries} {...bind('expiry')} />
        </Field>
        <TextField {...rateField} {...bind('rate')} />
      </div>
    </FormDialog>
  );
}

export function ChangeKeyDialog({ apiKey, onClose }: KeyDialogProps): ReactNode {
  const { id, name, expires_at: expiry, requests_per_minute: rate } = apiKey;
  const [draft, bind] = useDraft({ name, expiry: expiry ?? '', rate: String(rate ?? '') });
  const save = useChange(
    () => api(`${KEYS_PATH}/${id}`, { method: 'PUT', body: changesOf(draft) }).then(onClose),
    KEYS_PATH,
  );
  const unchanged = expiry ? [{ value: expiry, label: formatTime(expiry, 'minute') }] : [];
  return (
    <FormDialog title={`Change ${name}`} action="Save" change={save} onSubmit={save.mutate} onClose={onClose}>
      <TextField label="Name" required {...bind('name')} />
      <div className="grid grid-cols-2 gap-3">
        <Field label="Expires">
          <Select choices={[...unchanged, ...expiries]} {...bind('expiry')} />
        </Field>
        <TextField {...rateField} {...bind('rate')} />
      </div>
    </FormDialog>
  );
}

export function RevokeKeyDialog({ apiKey: { id, name }, onClose }: KeyDialogProps): ReactNode {
  const isOwn = useCaller().id === `key:${id}`;
  const revoke = useChange(() => api(`${KEYS_PATH}/${id}`, { method: 'DELETE' }).then(onClose), KEYS_PATH);
  return (
    <FormDialog
      title={`Revoke ${name}?`}
      action="Revoke"
      isDestructive
      change={revoke}
      onSubmit={revoke.mutate}
      onClose={onClose}
    >
      <p className="text-soft">
        Whatever uses it is refused within seconds, for good. To leave time for a successor, let it expire
        instead.
      </p>
      {isOwn && <Notice tone="warn">You are signed in with this key.</Notice>}
    </FormDialog>
  );
}
