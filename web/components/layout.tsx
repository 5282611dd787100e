import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { Link } from 'wouter';
import { CopyButton } from './button.tsx';

export interface PageProps {
  readonly title: string;
  /** The page that this one is part of. */
  readonly parent?: { readonly title: string; readonly href: string };
  /** At the right of the title, such as the `TimePicker`. */
  readonly actions?: ReactNode;
  /** The content takes the whole window, with no margin, and scrolls its own parts. */
  readonly fills?: boolean;
  readonly children: ReactNode;
}

export function Page({ title, parent, actions, fills, children }: PageProps): ReactNode {
  return (
    <>
      <title>{`${title} · Lakelet`}</title>
      <header className="flex min-h-12 shrink-0 flex-wrap items-center gap-x-2 gap-y-1.5 border-b bg-surface px-4 py-2">
        <div className="flex min-w-32 flex-1 items-center gap-1 text-lg">
          {parent && (
            <>
              <Link to={parent.href} className="shrink-0 text-faint hover:text-ink">
                {parent.title}
              </Link>
              <ChevronRight size={14} className="shrink-0 text-faint" />
            </>
          )}
          <h1 className="truncate font-semibold tracking-tight">{title}</h1>
        </div>
        {actions}
      </header>
      {fills ? (
        <div className="flex min-h-0 flex-1 flex-col bg-surface">{children}</div>
      ) : (
        <div className="min-h-0 flex-1 overflow-y-auto">
          <div className="@container mx-auto flex max-w-420 flex-col gap-4 p-4">{children}</div>
        </div>
      )}
    </>
  );
}

export interface PanelProps {
  readonly title: string;
  /** A few quiet words after the title. */
  readonly note?: ReactNode;
  readonly actions?: ReactNode;
  /** No padding, for a table or a list. */
  readonly flush?: boolean;
  readonly className?: string;
  readonly children: ReactNode;
}

export function Panel({ title, note, actions, flush, className, children }: PanelProps): ReactNode {
  const id = useId();
  return (
    <section
      aria-labelledby={id}
      className={clsx('flex min-w-0 flex-col overflow-clip rounded-lg border bg-surface', className)}
    >
      <div className="flex min-h-10 shrink-0 items-center gap-2 px-3 py-1.5">
        <h2 id={id} className="truncate font-semibold">
          {title}
        </h2>
        <span className="min-w-0 flex-1 truncate text-faint text-sm">{note}</span>
        {actions}
      </div>
      <div className={clsx('flex min-h-0 flex-1 flex-col', !flush && 'px-3 pb-3')}>{children}</div>
    </section>
  );
}

/** A row of filters under a page's header. */
export function Toolbar({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex shrink-0 flex-wrap items-center gap-2 border-b px-4 py-2">{children}</div>;
}

export interface Tab {
  readonly label: ReactNode;
  readonly href: string;
  readonly isCurrent: boolean;
}

/** Tabs are links, so that each has an address. */
export function Tabs({ label, tabs }: { label: string; tabs: readonly Tab[] }): ReactNode {
  return (
    <nav
      aria-label={label}
      className="flex shrink-0 gap-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]"
    >
      {tabs.map((tab) => (
        <Link
          key={tab.href}
          to={tab.href}
          aria-current={tab.isCurrent ? 'page' : undefined}
          className="flex h-9 shrink-0 items-center gap-1.5 border-transparent border-b-2 px-3 font-medium text-soft hover:text-ink aria-[current]:border-accent aria-[current]:text-ink"
        >
          {tab.label}
        </Link>
      ))}
    </nav>
  );
}

export interface Figure {
  readonly label: string;
  readonly value: ReactNode;
  readonly note?: ReactNode;
}

/** The few numbers that sum a page up. */
export function Figures({ figures }: { figures: readonly Figure[] }): ReactNode {
  return (
    <dl className="grid grid-cols-[repeat(auto-fit,minmax(8rem,1fr))] overflow-clip rounded-lg border bg-surface">
      {figures.map(({ label, value, note }) => (
        <div key={label} className="min-w-0 px-3 py-2.5 shadow-[-1px_-1px_var(--color-line)]">
          <dt className="truncate text-faint text-sm">{label}</dt>
          <dd className="truncate font-semibold text-xl tabular-nums tracking-tight">{value}</dd>
          {note && <dd className="truncate text-faint text-sm">{note}</dd>}
        </div>
      ))}
    </dl>
  );
}

export function CodeBlock({ text }: { text: string }): ReactNode {
  return (
    <div className="flex items-start rounded-md border bg-canvas p-1">
      <pre className="wrap-anywhere min-w-0 flex-1 whitespace-pre-wrap px-2 py-1 font-mono text-sm">
        {text}
      </pre>
      <CopyButton text={text} />
    </div>
  );
}
