import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Policies } from '../../../../shared/policies/policy.ts';
import { api, send } from '../../../api/client.ts';
import { Button, IconButton } from '../../../components/button.tsx';
import { Segmented } from '../../../components/form.tsx';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { type EditorProps, streamRoute, useStreamChange } from '../streams/stream-api.ts';

interface PolicyDialogProps<Part extends keyof Policies> extends EditorProps {
  readonly title: string;
  readonly part: Part;
  readonly isDestructive?: boolean;
  readonly children: ReactNode;
  /** The policy that the form now describes. */
  policyOf(): Policies[Part];
}

/** Sets or removes one of a stream's three policies. */
export function PolicyDialog<Part extends keyof Policies>(props: PolicyDialogProps<Part>): ReactNode {
  const { name, title, part, isDestructive, children, policyOf, onClose } = props;
  const [state, setState] = useState<'On' | 'Off'>('On');
  const isOn = state === 'On';
  const save = useStreamChange(async () => {
    const path = streamRoute(name, '/policies');
    const policy = isOn ? policyOf() : undefined;
    // The route replaces all three, so the other two are read as late as can be.
    const body = { ...(await api<Policies>(path)), [part]: policy };
    await send(path, Object.values(body).some(Boolean) ? { method: 'PUT', body } : { method: 'DELETE' });
    onClose();
  });
  return (
    <FormDialog
      title={title}
      action="Save"
      className="w-160"
      isDestructive={isOn && isDestructive}
      change={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <div>
        <Segmented<'On' | 'Off'> label={title} value={state} choices={['On', 'Off']} onChange={setState} />
      </div>
      {isOn && children}
    </FormDialog>
  );
}

interface RuleListProps<Rule> {
  readonly title: string;
  readonly hint: string;
  /** What one rule is called. */
  readonly noun: string;
  readonly blank: Rule;
  readonly value: readonly Rule[];
  onChange(rules: readonly Rule[]): void;
  children(rule: Rule, change: (changes: Partial<Rule>) => void): ReactNode;
}

/** Rows of controls, which can be added and removed. */
export function RuleList<Rule>({
  title,
  hint,
  noun,
  blank,
  value,
  onChange,
  children,
}: RuleListProps<Rule>): ReactNode {
  const rows = value.map((rule, index) => ({ rule, index, label: `${noun} ${index + 1}` }));
  return (
    <div className="flex flex-col gap-1.5 border-t pt-3">
      <div className="flex items-start gap-4">
        <div className="flex-1">
          <h3 className="font-medium">{title}</h3>
          <p className="text-faint text-sm">{hint}</p>
        </div>
        <Button icon={Plus} onClick={() => onChange([...value, blank])}>
          Add a {noun}
        </Button>
      </div>
      {rows.map(({ rule, index, label }) => (
        <fieldset key={label} aria-label={label} className="flex min-w-0 items-center gap-1.5">
          {children(rule, (changes) => onChange(value.with(index, { ...rule, ...changes })))}
          <IconButton
            icon={X}
            label={`Remove ${label}`}
            onClick={() => onChange(value.toSpliced(index, 1))}
          />
        </fieldset>
      ))}
    </div>
  );
}
