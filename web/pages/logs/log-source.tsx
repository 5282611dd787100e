import type { ReactNode } from 'react';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import type { LogView } from './use-log-view.ts';

/** The props of what supplies a view's logs: a search's pages, or a tail. */
export interface LogSource {
  readonly view: LogView;
  /** Lays out `list`, which shows the logs or why there are none. They are undefined until they first come. */
  children(logs: readonly Log[] | undefined, list: ReactNode): ReactNode;
}

export function StatusBar({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="flex h-7 shrink-0 items-center gap-3 overflow-hidden whitespace-nowrap border-t px-3 text-faint text-sm tabular-nums">
      {children}
    </div>
  );
}
