import type { ReactNode } from 'react';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/states.tsx';

/** Why a query failed. `onShow` is for an error that names a place in it. */
export function Refusal({ error, onShow }: { error: Error; onShow?: () => void }): ReactNode {
  return (
    <div className="overflow-y-auto p-3">
      <Notice tone="danger">
        <div className="flex items-center gap-3">
          <span className="min-w-0 flex-1 whitespace-pre-wrap">{error.message}</span>
          {onShow && <Button onClick={onShow}>Show me</Button>}
        </div>
      </Notice>
    </div>
  );
}
