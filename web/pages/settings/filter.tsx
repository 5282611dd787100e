import type { ReactNode } from 'react';
import { Input } from '../../components/form.tsx';
import { setUrlParams, useUrlParam } from '../../state/url.ts';

/** Narrows a table. Typing adds nothing to the history. */
export function Filter({ label }: { label: string }): ReactNode {
  const [text] = useUrlParam('filter');
  return (
    <Input
      type="search"
      aria-label={label}
      placeholder={label}
      className="w-44"
      value={text}
      onChange={(event) => setUrlParams({ filter: event.target.value }, { replace: true })}
    />
  );
}

/** Whether any of a row's texts holds what the `Filter` does. */
export function useFilter(): (...texts: string[]) => boolean {
  const wanted = useUrlParam('filter')[0].trim().toLowerCase();
  return (...texts) => texts.some((text) => text.toLowerCase().includes(wanted));
}
