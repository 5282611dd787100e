import type { UseQueryResult } from '@tanstack/react-query';
import clsx from 'clsx';
import { Inbox, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Tone, toneClasses } from './badge.tsx';
import { Button } from './button.tsx';

/** Holds a place while its content loads. */
export function Loading({ className = 'h-32' }: { className?: string }): ReactNode {
  return (
    <div role="status" aria-label="Loading" className={clsx('flex flex-col gap-2 p-3', className)}>
      {['w-2/5', 'w-4/5', 'w-3/5'].map((width) => (
        <div key={width} className={clsx('h-3 animate-pulse rounded bg-wash', width)} />
      ))}
    </div>
  );
}

export interface EmptyProps {
  readonly title: string;
  readonly icon?: LucideIcon;
  /** What to try next. */
  readonly children?: ReactNode;
  readonly action?: ReactNode;
}

export function Empty({ title, icon: Icon = Inbox, children, action }: EmptyProps): ReactNode {
  return (
    <div className="flex flex-1 flex-col items-center justify-center gap-1 px-4 py-8 text-center">
      <Icon size={20} className="mb-1 text-faint" />
      <p className="font-medium">{title}</p>
      {children && <p className="wrap-anywhere max-w-md text-faint">{children}</p>}
      {action && <div className="mt-2 flex gap-2">{action}</div>}
    </div>
  );
}

export function Failed({ error, retry }: { error: Error; retry?: () => unknown }): ReactNode {
  const action = retry && <Button onClick={retry}>Try again</Button>;
  return (
    <div role="alert" className="flex flex-1 flex-col">
      <Empty title="This could not be loaded" icon={TriangleAlert} action={action}>
        {error.message}
      </Empty>
    </div>
  );
}

/** A sentence that stands out, such as why a form was refused. */
export function Notice({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <div
      role={tone === 'danger' ? 'alert' : 'status'}
      className={clsx('wrap-anywhere rounded-md px-3 py-2', toneClasses[tone])}
    >
      {children}
    </div>
  );
}

export interface LoadedProps<T> {
  readonly query: Pick<UseQueryResult<T>, 'data' | 'error' | 'isPlaceholderData'> & { refetch(): unknown };
  /** Gives what to show in place of an answer that has nothing in it. */
  readonly empty?: (data: T) => ReactNode;
  /** Of the placeholder, so that the page does not jump. */
  readonly loadingClass?: string;
  children(data: T): ReactNode;
}

/** A query's loading, failed, empty and loaded states. */
export function Loaded<T>({ query, empty, loadingClass, children }: LoadedProps<T>): ReactNode {
  if (query.error) return <Failed error={query.error} retry={() => query.refetch()} />;
  if (query.data === undefined) return <Loading className={loadingClass} />;
  return (
    <div aria-busy={query.isPlaceholderData} className="contents">
      {empty?.(query.data) || children(query.data)}
    </div>
  );
}
