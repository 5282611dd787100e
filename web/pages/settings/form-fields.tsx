import type { ComponentProps, ReactNode } from 'react';
import { useState } from 'react';
import { Field, Input } from '../../components/form.tsx';

interface TextFieldProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  readonly label: string;
  readonly hint?: ReactNode;
  onChange(text: string): void;
}

export function TextField({ label, hint, onChange, ...props }: TextFieldProps): ReactNode {
  return (
    <Field label={label} hint={hint}>
      <Input {...props} onChange={(event) => onChange(event.target.value)} />
    </Field>
  );
}

/** A form's values, and `bind`, which gives a control the `value` and `onChange` of one of them. */
export function useDraft<Draft extends object>(
  initial: Draft,
): [
  Draft,
  <Name extends keyof Draft>(name: Name) => { value: Draft[Name]; onChange(value: Draft[Name]): void },
] {
  const [draft, setDraft] = useState(initial);
  return [
    draft,
    (name) => ({ value: draft[name], onChange: (value) => setDraft((old) => ({ ...old, [name]: value })) }),
  ];
}
