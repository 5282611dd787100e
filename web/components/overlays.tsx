import clsx from 'clsx';
import { X } from 'lucide-react';
import { type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { Button, type ButtonProps, IconButton } from './button.tsx';

/** These stand on the browser's own dialog and popover, which handle focus, Escape and stacking. */

export interface PopoverProps {
  /** Of the button that opens it. */
  readonly button: ButtonProps;
  readonly label: string;
  readonly className?: string;
  children(close: () => void): ReactNode;
}

export function Popover({ button, label, className, children }: PopoverProps): ReactNode {
  const id = useId();
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button {...button} popoverTarget={id} />
      <div
        id={id}
        popover="auto"
        role="dialog"
        aria-label={label}
        onBeforeToggle={(event) => setOpen(event.newState === 'open')}
        className={clsx(
          'm-auto max-h-[80vh] rounded-lg border bg-raised text-ink shadow-float',
          'supports-[position-area:bottom]:inset-auto supports-[position-area:bottom]:mx-0 supports-[position-area:bottom]:my-1',
          '[position-area:bottom_span-left] [position-try-fallbacks:flip-inline,flip-block,flip-block_flip-inline]',
          className,
        )}
      >
        {isOpen && children(() => document.getElementById(id)?.hidePopover())}
      </div>
    </>
  );
}

interface OverlayProps {
  readonly title: ReactNode;
  readonly className?: string;
  readonly children: ReactNode;
  onClose(): void;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, className = 'w-120', children, onClose }: OverlayProps): ReactNode {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    if (!dialog.current?.open) dialog.current?.showModal();
    return () => (opener instanceof HTMLElement ? opener.focus() : undefined);
  }, []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onClose={(event) => event.target === dialog.current && onClose()}
      className={clsx(
        'mx-auto mt-[10vh] max-h-[82vh] max-w-[94vw] rounded-xl border bg-raised p-4 text-ink shadow-float backdrop:bg-[rgb(8_12_18/0.5)]',
        className,
      )}
    >
      <h2 id={id} className="mb-3 truncate pr-8 font-semibold text-lg">
        {title}
      </h2>
      {children}
      {/* Last, so that the focus starts on the first field. */}
      <IconButton icon={X} label="Close" onClick={onClose} className="absolute top-3 right-3" />
    </dialog>
  );
}

/** Details beside a list, in a `relative flex` parent. In a narrow window it lies over the list. */
export function SidePanel(props: OverlayProps & { label: string; actions?: ReactNode }): ReactNode {
  const { title, label, actions, className, children, onClose } = props;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTaken = event.defaultPrevented || document.querySelector(':popover-open, dialog[open]');
      if (event.key === 'Escape' && !isTaken) onClose();
    };
    document.addEventListener('keydown', onKey);
    return () => document.removeEventListener('keydown', onKey);
  }, [onClose]);
  return (
    <aside
      aria-label={label}
      className={clsx(
        'z-20 flex w-112 max-w-full shrink-0 flex-col border-l bg-surface max-xl:absolute max-xl:inset-y-0 max-xl:right-0 max-xl:shadow-float',
        className,
      )}
    >
      <div className="flex min-h-10 shrink-0 items-center gap-1 border-b py-1 pr-1.5 pl-3">
        <h2 className="min-w-0 flex-1 truncate font-semibold">{title}</h2>
        {actions}
        <IconButton icon={X} label="Close" onClick={onClose} />
      </div>
      <div className="min-h-0 flex-1 overflow-y-auto">{children}</div>
    </aside>
  );
}
