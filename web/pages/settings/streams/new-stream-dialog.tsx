import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { send } from '../../../api/client.ts';
import { headerText } from '../../../api/header-text.ts';
import { Field, Select } from '../../../components/form.tsx';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { useHref } from '../../../state/url.ts';
import { TextField, useDraft } from '../form-fields.tsx';
import { partitionHint } from './partitions-tab.tsx';
import { kindLabels, streamPagePath, streamRoute, useStreamChange } from './stream-api.ts';

/** As `X-P-Log-Source` names them. */
const sources = [
  { value: '', label: 'Whatever is first written to it' },
  ...Object.entries(kindLabels).map(([kind, label]) => ({
    value: kind === 'json' ? kind : `otel-${kind}`,
    label,
  })),
];

export function NewStreamDialog({ onClose }: { onClose(): void }): ReactNode {
  const [draft, bind] = useDraft({ name: '', source: '', timeField: '', partitions: '' });
  const [, navigate] = useLocation();
  const href = useHref();
  const headers = {
    'x-p-log-source': draft.source,
    'x-p-time-partition': headerText(draft.timeField),
    'x-p-custom-partition': headerText(draft.partitions),
  };
  const create = useStreamChange((name: string) => send(streamRoute(name), { method: 'PUT', headers }));
  const submit = (): void =>
    create.mutate(draft.name, { onSuccess: (_, name) => navigate(href(streamPagePath(name))) });
  return (
    <FormDialog title="New stream" action="Create" change={create} onSubmit={submit} onClose={onClose}>
      <TextField
        label="Name"
        hint="Letters, digits, - and _. It is also the table's name in SQL."
        required
        pattern="[\p{L}\p{N}_\-]+"
        {...bind('name')}
      />
      <Field label="Holds">
        <Select choices={sources} {...bind('source')} />
      </Field>
      <TextField
        label="Time field"
        placeholder="None"
        hint="The field that dates each event. It can never be changed. Without one, OTLP goes by its own times, and JSON by its arrival."
        {...bind('timeField')}
      />
      <TextField label="Partition by" placeholder="None" hint={partitionHint} {...bind('partitions')} />
    </FormDialog>
  );
}
