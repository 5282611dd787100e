import type { ReactNode } from 'react';
import { Notice } from '../components/states.tsx';

/** What the server takes for typos in a search. */
export function SearchWarnings({ warnings }: { warnings: readonly string[] | undefined }): ReactNode {
  if (!warnings) return null;
  return (
    <div className="shrink-0 px-3 pt-2">
      <Notice tone="warn">{warnings.join(' ')}</Notice>
    </div>
  );
}
