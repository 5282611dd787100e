import type { ReactNode } from 'react';
import type { Action, PiiPolicy, PiiType } from '../../../../shared/policies/policy.ts';
import { type Choice, Field, Input, Select } from '../../../components/form.tsx';
import { useDraft } from '../form-fields.tsx';
import type { EditorProps } from '../streams/stream-api.ts';
import { PolicyDialog, RuleList } from './policy-dialog.tsx';
import { piiDraft, piiPolicy } from './policy-drafts.ts';

export const actionLabels: Readonly<Record<Action, string>> = {
  allow: 'Allow',
  hash: 'Hash',
  mask: 'Mask',
  redact: 'Redact',
};

const typeLabels: Readonly<Record<PiiType, string>> = {
  secret: 'Secrets',
  email: 'E-mail addresses',
  iban: 'IBANs',
  card: 'Card numbers',
  ssn: 'US SSNs',
  ip: 'IP addresses',
  phone: 'Phone numbers',
};

export const piiTypeLabels = Object.entries(typeLabels) as [PiiType, string][];

const actions = Object.entries(actionLabels).map(([value, label]) => ({ value, label })) as Choice<Action>[];
const actionsOrDefault: Choice<Action | ''>[] = [{ value: '', label: 'Default' }, ...actions];

export function PiiDialog({ policy, ...editor }: EditorProps & { policy: PiiPolicy | undefined }): ReactNode {
  const [draft, bind] = useDraft(piiDraft(policy));
  return (
    <PolicyDialog {...editor} title="Personal data" part="pii" policyOf={() => piiPolicy(draft)}>
      <div className="grid grid-cols-4 gap-3">
        <Field label="Default action">
          <Select choices={actions} {...bind('defaultAction')} />
        </Field>
        {piiTypeLabels.map(([type, label]) => (
          <Field key={type} label={label}>
            <Select
              choices={actionsOrDefault}
              value={draft.types[type] ?? ''}
              onChange={(action) => bind('types').onChange({ ...draft.types, [type]: action })}
            />
          </Field>
        ))}
      </div>
      <p className="text-faint text-sm">
        A hash still groups and joins. A mask is ***. What is redacted is left out.
      </p>
      <RuleList
        title="Fields"
        hint="The action takes the whole value. List those that hold names or addresses."
        noun="field"
        blank={{ name: '', action: 'mask' as Action }}
        {...bind('fields')}
      >
        {({ name, action }, change) => (
          <ActionRule
            label="Name"
            example="user.name"
            choices={actions}
            text={name}
            action={action}
            onText={(text) => change({ name: text })}
            onAction={(next) => change({ action: next })}
          />
        )}
      </RuleList>
      <RuleList
        title="Patterns"
        hint="Regular expressions of your own, in RE2's syntax."
        noun="pattern"
        blank={{ regex: '', action: '' as Action | '' }}
        {...bind('patterns')}
      >
        {({ regex, action }, change) => (
          <ActionRule
            label="Regular expression"
            example="ORD-[0-9]+"
            choices={actionsOrDefault}
            text={regex}
            action={action}
            onText={(text) => change({ regex: text })}
            onAction={(next) => change({ action: next })}
          />
        )}
      </RuleList>
    </PolicyDialog>
  );
}

interface ActionRuleProps<Chosen> {
  readonly label: string;
  readonly example: string;
  readonly choices: readonly Choice<Chosen>[];
  readonly text: string;
  readonly action: Chosen;
  onText(text: string): void;
  onAction(action: Chosen): void;
}

function ActionRule<Chosen extends string>(props: ActionRuleProps<Chosen>): ReactNode {
  const { label, example, choices, text, action, onText, onAction } = props;
  return (
    <>
      <Input
        aria-label={label}
        placeholder={example}
        required
        className="flex-1 font-mono text-sm"
        value={text}
        onChange={(event) => onText(event.target.value)}
      />
      <Select aria-label="Action" className="w-28" choices={choices} value={action} onChange={onAction} />
    </>
  );
}
