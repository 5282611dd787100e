import type { ReactNode } from 'react';
import type { SamplingPolicy, TailSamplingPolicy } from '../../../../shared/policies/policy.ts';
import { Checkbox, Input } from '../../../components/form.tsx';
import { Notice } from '../../../components/states.tsx';
import { TextField, useDraft } from '../form-fields.tsx';
import type { EditorProps } from '../streams/stream-api.ts';
import { PolicyDialog, RuleList } from './policy-dialog.tsx';
import { samplingDraft, samplingPolicy, tailDraft, tailPolicy } from './policy-drafts.ts';

const amount = { type: 'number', min: 0, step: 'any', required: true } as const;
const percentage = { ...amount, max: 100 } as const;

const conditions = [
  ['service', 'Service', 'Any service'],
  ['key', 'Attribute', 'Attribute'],
  ['value', 'Value', 'Any value'],
] as const;

export function SamplingDialog({
  policy,
  ...editor
}: EditorProps & { policy: SamplingPolicy | undefined }): ReactNode {
  const [draft, bind] = useDraft(samplingDraft(policy));
  return (
    <PolicyDialog {...editor} title="Sampling" part="sampling" policyOf={() => samplingPolicy(draft)}>
      <TextField
        label="Percent to keep, where no rule matches"
        className="w-28"
        {...percentage}
        {...bind('percent')}
      />
      <Checkbox
        label="Hash trace ids first, since their low bits are not random"
        checked={draft.hashesIds}
        onChange={(event) => bind('hashesIds').onChange(event.target.checked)}
      />
      <RuleList
        title="Rules"
        hint="The first that a row matches decides. Each names a service, an attribute or both."
        noun="rule"
        blank={{ service: '', key: '', value: '', percent: '100' }}
        {...bind('rules')}
      >
        {(rule, change) => (
          <>
            {conditions.map(([field, label, placeholder]) => (
              <Input
                key={field}
                aria-label={label}
                placeholder={placeholder}
                className="flex-1"
                value={rule[field]}
                onChange={(event) => change({ [field]: event.target.value })}
              />
            ))}
            <Input
              aria-label="Percent to keep"
              className="w-20"
              {...percentage}
              value={rule.percent}
              onChange={(event) => change({ percent: event.target.value })}
            />
            <span className="text-faint">%</span>
          </>
        )}
      </RuleList>
    </PolicyDialog>
  );
}

export function TailSamplingDialog({
  policy,
  ...editor
}: EditorProps & { policy: TailSamplingPolicy | undefined }): ReactNode {
  const [draft, bind] = useDraft(tailDraft(policy));
  return (
    <PolicyDialog
      {...editor}
      title="Tail sampling"
      part="tail_sampling"
      isDestructive
      policyOf={() => tailPolicy(draft)}
    >
      <Notice tone="warn">This deletes traces for good, also those that are stored already.</Notice>
      <div className="grid grid-cols-2 gap-3">
        <TextField
          label="Percent to keep"
          hint="Of traces that neither failed nor were slow."
          {...percentage}
          {...bind('percent')}
        />
        <TextField
          label="Slow from, in milliseconds"
          placeholder="Never"
          hint="A trace with a span this long is kept."
          {...amount}
          required={false}
          {...bind('slowMs')}
        />
        <TextField
          label="Wait, in minutes"
          hint="Make it longer than your longest trace."
          {...amount}
          {...bind('waitMinutes')}
        />
        <TextField
          label="Window, in minutes"
          hint="How far from a span its trace is looked for."
          {...amount}
          {...bind('windowMinutes')}
        />
      </div>
    </PolicyDialog>
  );
}
