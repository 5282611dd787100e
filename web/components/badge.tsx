import clsx from 'clsx';
import type { ReactNode } from 'react';

export const toneClasses = {
  neutral: 'bg-wash text-soft',
  accent: 'bg-accent-wash text-accent',
  ok: 'bg-ok-wash text-ok',
  warn: 'bg-warn-wash text-warn',
  danger: 'bg-danger-wash text-danger',
} as const;

export type Tone = keyof typeof toneClasses;

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  const shape =
    'inline-flex h-4.5 shrink-0 items-center gap-1 whitespace-nowrap rounded px-1.5 font-medium text-xs';
  return <span className={clsx(shape, toneClasses[tone])}>{children}</span>;
}

/** The colour of a series or a service, beside its name. */
export function Swatch({ color }: { color: string }): ReactNode {
  return <span className="inline-block size-2 shrink-0 rounded-xs" style={{ background: color }} />;
}
