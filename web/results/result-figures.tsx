import type { ReactNode } from 'react';
import type { NumberFormat } from '../format/numbers.ts';
import type { Figure } from './pivot.ts';

interface FiguresProps {
  readonly label: string;
  readonly figures: readonly Figure[];
  readonly format: NumberFormat;
}

/** A few large numbers. One alone needs no name beside its panel's. */
export function BigFigures({ label, figures, format }: FiguresProps): ReactNode {
  return (
    <Scrolled label={label}>
      <dl className="grid grid-cols-[repeat(auto-fill,minmax(9rem,1fr))] gap-x-4 gap-y-2">
        {keyed(figures).map(({ key, name, value }) => (
          <div key={key} className="min-w-0 only:col-span-full">
            <dt title={name} className={figures.length > 1 ? 'truncate text-faint text-sm' : 'sr-only'}>
              {name}
            </dt>
            <dd className="truncate font-semibold text-3xl tabular-nums tracking-tight">{format(value)}</dd>
          </div>
        ))}
      </dl>
    </Scrolled>
  );
}

/** A bar for each number, for rows that have no time. */
export function BarList({ label, figures, format }: FiguresProps): ReactNode {
  const longest = Math.max(...figures.map(({ value }) => Math.abs(value ?? 0))) || 1;
  return (
    <Scrolled label={label}>
      <dl className="flex flex-col gap-1 text-sm">
        {keyed(figures).map(({ key, name, value }) => (
          <div key={key} className="flex h-5.5 items-center gap-2">
            <dt title={name} className="relative min-w-0 flex-1 truncate px-1.5 leading-5.5">
              <span
                className="absolute inset-y-0 left-0 min-w-0.5 rounded-sm bg-accent/20"
                style={{ width: `${(100 * Math.abs(value ?? 0)) / longest}%` }}
              />
              {name}
            </dt>
            <dd className="min-w-14 text-right font-medium tabular-nums">{format(value)}</dd>
          </div>
        ))}
      </dl>
    </Scrolled>
  );
}

/** Names may repeat. */
function keyed(figures: readonly Figure[]): (Figure & { key: number })[] {
  return figures.map((figure, key) => ({ ...figure, key }));
}

function Scrolled({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <section
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      tabIndex={0}
      aria-label={`${label}, figures`}
      className="min-h-0 flex-1 overflow-y-auto px-3 pt-1 pb-2"
    >
      {children}
    </section>
  );
}
