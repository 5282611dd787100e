import type { UseMutationResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { Dialog } from './overlays.tsx';
import { Notice } from './states.tsx';

export interface FormDialogProps {
  readonly title: string;
  /** The verb on the button. */
  readonly action: string;
  readonly isDestructive?: boolean;
  /** Shows the server's refusal, and holds the button while the request runs. */
  readonly change: Pick<UseMutationResult, 'error' | 'isPending'>;
  readonly className?: string;
  readonly children: ReactNode;
  onSubmit(): void;
  onClose(): void;
}

export function FormDialog(props: FormDialogProps): ReactNode {
  const { title, action, isDestructive, change, className, children, onSubmit, onClose } = props;
  return (
    <Dialog title={title} className={className} onClose={onClose}>
      <form
        className="flex flex-col gap-3"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
        {change.error && <Notice tone="danger">{change.error.message}</Notice>}
        <div className="mt-1 flex justify-end gap-2">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" look={isDestructive ? 'danger' : 'primary'} disabled={change.isPending}>
            {action}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
