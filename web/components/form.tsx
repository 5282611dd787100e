import clsx from 'clsx';
import { type ComponentProps, type ReactNode, useId } from 'react';

const control = 'min-w-0 rounded-md border border-edge bg-surface px-2 text-ink disabled:opacity-60';

export function Input({ className, ...props }: ComponentProps<'input'>): ReactNode {
  return (
    <input autoComplete="off" spellCheck={false} className={clsx(control, 'h-7', className)} {...props} />
  );
}

export function TextArea({ className, ...props }: ComponentProps<'textarea'>): ReactNode {
  return <textarea spellCheck={false} className={clsx(control, 'py-1', className)} {...props} />;
}

export interface Choice<T> {
  readonly value: T;
  readonly label: string;
}

interface ChoiceProps<T> {
  readonly value: T;
  readonly choices: readonly (T | Choice<T>)[];
  onChange(value: T): void;
}

function labelled<T extends string>(choices: ChoiceProps<T>['choices']): Choice<T>[] {
  return choices.map((choice) => (typeof choice === 'string' ? { value: choice, label: choice } : choice));
}

/** Give it an `aria-label`, or put it in a `Field`. A value that is not among the choices is shown too. */
export function Select<T extends string>({
  value,
  choices,
  onChange,
  className,
  ...props
}: ChoiceProps<T> & Omit<ComponentProps<'select'>, keyof ChoiceProps<T>>): ReactNode {
  const options = labelled(choices);
  if (!options.some((option) => option.value === value)) options.push({ value, label: value });
  return (
    <select
      value={value}
      onChange={(event) => onChange(event.target.value as T)}
      className={clsx(control, 'h-7 pl-1 text-sm', className)}
      {...props}
    >
      {options.map((option) => (
        <option key={option.value} value={option.value}>
          {option.label}
        </option>
      ))}
    </select>
  );
}

/** A few choices side by side. They are radio buttons, so the arrow keys move between them. */
export function Segmented<T extends string>(props: ChoiceProps<T> & { label: string }): ReactNode {
  const name = useId();
  return (
    <div
      role="radiogroup"
      aria-label={props.label}
      className="inline-flex h-7 shrink-0 rounded-md bg-wash p-0.5"
    >
      {labelled(props.choices).map(({ value, label }) => (
        <label
          key={value}
          className="relative flex items-center rounded px-2 font-medium text-sm text-soft outline-accent has-checked:bg-surface has-checked:text-ink has-checked:shadow-xs has-focus-visible:outline-2"
        >
          <input
            type="radio"
            name={name}
            checked={value === props.value}
            onChange={() => props.onChange(value)}
            className="absolute inset-0 size-full cursor-pointer opacity-0"
          />
          {label}
        </label>
      ))}
    </div>
  );
}

export function Checkbox({ label, ...props }: ComponentProps<'input'> & { label: ReactNode }): ReactNode {
  return (
    <label className="inline-flex min-h-6 cursor-pointer items-center gap-2">
      <input type="checkbox" className="size-3.5 shrink-0 focus-visible:outline-offset-2" {...props} />
      {label}
    </label>
  );
}

/** Labels the one control inside it. */
export function Field(props: { label: string; hint?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="flex min-w-0 flex-col gap-1">
      {/* biome-ignore lint/a11y/noLabelWithoutControl: the control is the child. */}
      <label className="flex flex-col gap-1">
        <span className="font-medium text-sm text-soft">{props.label}</span>
        {props.children}
      </label>
      {props.hint && <p className="text-faint text-sm">{props.hint}</p>}
    </div>
  );
}
