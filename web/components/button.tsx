import clsx from 'clsx';
import { Check, Copy, type LucideIcon } from 'lucide-react';
import { type ComponentProps, type ReactNode, useEffect, useState } from 'react';

const looks = {
  plain: 'border border-edge bg-surface text-ink not-disabled:hover:bg-wash',
  primary: 'bg-accent text-on-accent not-disabled:hover:brightness-110 focus-visible:outline-offset-2',
  quiet: 'text-soft not-disabled:hover:bg-wash not-disabled:hover:text-ink',
  danger: 'border border-edge bg-surface text-danger not-disabled:hover:bg-danger-wash',
} as const;

type Look = keyof typeof looks;

/** Also for a link that should look like a button. */
export function buttonClass(look: Look = 'plain', isSquare = false): string {
  return clsx(
    'inline-flex h-7 shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium text-sm',
    'disabled:opacity-50 aria-pressed:border-accent aria-pressed:bg-accent-wash aria-pressed:text-accent',
    isSquare ? 'w-7' : 'px-2.5',
    looks[look],
  );
}

export interface ButtonProps extends ComponentProps<'button'> {
  readonly look?: Look;
  readonly icon?: LucideIcon;
}

export function Button({ look, icon: Icon, className, children, ...props }: ButtonProps): ReactNode {
  return (
    <button type="button" className={clsx(buttonClass(look, children === undefined), className)} {...props}>
      {Icon && <Icon size={14} className="shrink-0" />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  ...props
}: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  return <Button look="quiet" aria-label={label} title={label} {...props} />;
}

export function CopyButton({ text, label = 'Copy' }: { text: string; label?: string }): ReactNode {
  const [isCopied, setCopied] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setCopied(false), isCopied ? 1500 : 0);
    return () => clearTimeout(timer);
  }, [isCopied]);
  // Browsers offer the clipboard only over HTTPS and on loopback.
  if (!navigator.clipboard) return null;
  const copy = (): void => void navigator.clipboard.writeText(text).then(() => setCopied(true));
  return <IconButton icon={isCopied ? Check : Copy} label={isCopied ? 'Copied' : label} onClick={copy} />;
}
