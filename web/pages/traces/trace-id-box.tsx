import type { ReactNode } from 'react';
import { Input } from '../../components/form.tsx';
import { traceIdIn } from './model/trace-id.ts';

export interface TraceIdBoxProps {
  readonly label: string;
  readonly placeholder: string;
  onSubmit(id: string): void;
}

/** Takes an id as soon as it is pasted, or on Enter. */
export function TraceIdBox({ label, placeholder, onSubmit }: TraceIdBoxProps): ReactNode {
  return (
    <Input
      aria-label={label}
      placeholder={placeholder}
      className="w-36 font-mono text-sm placeholder:font-sans"
      onInput={({ currentTarget }) => currentTarget.setCustomValidity('')}
      onPaste={(event) => {
        const id = traceIdIn(event.clipboardData.getData('text'));
        if (!id) return;
        event.preventDefault();
        onSubmit(id);
      }}
      onKeyDown={({ key, currentTarget: box }) => {
        if (key !== 'Enter') return;
        const id = traceIdIn(box.value);
        box.setCustomValidity(
          id ? '' : 'A trace id is 32 hex digits. A traceparent or a link with one will do.',
        );
        if (!box.reportValidity() || !id) return;
        box.value = '';
        onSubmit(id);
      }}
    />
  );
}
