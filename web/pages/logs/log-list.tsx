import clsx from 'clsx';
import { ArrowDown, ArrowUp } from 'lucide-react';
import {
  type CSSProperties,
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  useEffect,
  useId,
  useMemo,
  useState,
} from 'react';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { Button } from '../../components/button.tsx';
import { formatDay } from '../../format/times.ts';
import { setUrlParams } from '../../state/url.ts';
import { widthOf } from './columns.ts';
import { LogRow, ROW_HEIGHT, type RowLayout, rowClass, timeText } from './log-row.tsx';
import { matchPattern } from './matches.ts';
import { type LogView, selectLog } from './use-log-view.ts';
import { useVirtualRows } from './use-virtual-rows.ts';

export interface LogListProps {
  readonly view: LogView;
  readonly logs: readonly Log[];
  readonly isBusy?: boolean;
  /** How many logs a tail has put at the top so far. */
  readonly prepended?: number;
  onNearEnd?(): unknown;
}

/** How close to the last row the drawn ones come before more are asked for. */
const NEAR_END_ROWS = 60;
const LEAST_MESSAGE_WIDTH = 30;

/** Any number of logs, of which only those in view are drawn. */
export function LogList({ view, logs, isBusy, prepended = 0, onNearEnd }: LogListProps): ReactNode {
  const { selected } = view;
  const id = useId();
  const count = logs.length;
  const rows = useVirtualRows({ count, rowHeight: ROW_HEIGHT, prepended, followsTop: !selected });
  const { layout, style } = useLayout(view, logs);
  // Less `prepended`, so that it stays on its log.
  const [place, setPlace] = useState<number>();
  const active = place === undefined ? -1 : Math.min(place + prepended, count - 1);
  const moveTo = (index: number): void => {
    const bounded = Math.max(0, Math.min(index, count - 1));
    setPlace(bounded - prepended);
    rows.reveal(bounded);
  };

  // A link or Back may select a log that the keyboard is not on.
  const [followed, setFollowed] = useState('');
  useEffect(() => {
    if (followed === selected) return;
    setFollowed(selected);
    const index =
      !selected || logs[active]?.id === selected ? -1 : logs.findIndex((log) => log.id === selected);
    if (index >= 0) moveTo(index);
  });

  const isNearEnd = rows.end >= count - NEAR_END_ROWS;
  useEffect(() => {
    if (isNearEnd) onNearEnd?.();
  }, [isNearEnd, onNearEnd]);

  const toggle = (index: number): void => {
    const log = logs[index];
    if (log) selectLog(log.id === selected && index === active ? null : log.id);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const shown = rows.inView();
    const step = steps(shown.count, count)[event.key];
    const isLost = active < rows.first || active >= rows.end;
    if (step !== undefined) moveTo(isLost && Math.abs(step) < count ? shown.first : active + step);
    else if (event.key === 'Enter' || event.key === ' ') toggle(active);
    else return;
    event.preventDefault();
  };
  // Open details follow only when a key is let go, since browsers limit how fast the URL may change.
  const onKeyUp = ({ key }: KeyboardEvent): void => {
    const log = logs[active];
    if (selected && log && key in steps(0, 0)) selectLog(log.id);
  };
  const onClick = ({ target, currentTarget }: MouseEvent<HTMLElement>): void => {
    const row = (target as Element).closest('[role=option]');
    currentTarget.focus({ preventScroll: true });
    // A drag over text is for copying it.
    if (!row || getSelection()?.isCollapsed === false) return;
    const index = Number(row.ariaPosInSet) - 1;
    setPlace(index - prepended);
    toggle(index);
  };

  return (
    <div className="relative flex min-h-0 flex-1 flex-col">
      <div
        ref={rows.scroller}
        className="relative min-h-0 flex-1 overflow-auto overscroll-contain font-mono text-sm [overflow-anchor:none]"
      >
        <div style={style}>
          <Header view={view} />
          <div
            ref={rows.body}
            role="listbox"
            aria-label="Logs"
            aria-busy={isBusy}
            aria-activedescendant={
              active >= rows.first && active < rows.end ? `${id}${active - prepended}` : undefined
            }
            tabIndex={0}
            onFocus={({ target }) =>
              target.matches(':focus-visible') && active < 0 && setPlace(rows.inView().first - prepended)
            }
            {...{ onKeyDown, onKeyUp, onClick }}
            className="group overflow-clip outline-none"
          >
            <div>
              {logs.slice(rows.first, rows.end).map((log, offset) => {
                const index = rows.first + offset;
                const key = `${id}${index - prepended}`;
                const isSelected = log.id === selected && (index === active || logs[active]?.id !== selected);
                return (
                  <LogRow
                    key={key}
                    id={key}
                    {...{ log, index, count, layout, isSelected }}
                    isActive={index === active}
                  />
                );
              })}
            </div>
          </div>
        </div>
      </div>
      {view.isLive && rows.first > 0 && (
        <Button icon={ArrowUp} className="absolute top-9 self-center shadow-float" onClick={() => moveTo(0)}>
          Back to the newest
        </Button>
      )}
    </div>
  );
}

/** How many rows each key moves by. */
function steps(page: number, all: number): Record<string, number> {
  return { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: page, PageUp: -page, End: all, Home: -all };
}

function useLayout(view: LogView, logs: readonly Log[]): { layout: RowLayout; style: CSSProperties } {
  const { columns, isWrapped, q, range } = view;
  const hasDay = useMemo(
    () => formatDay(range.startMs) !== formatDay(range.endMs),
    [range.startMs, range.endMs],
  );
  const layout = useMemo(
    () => ({ columns, hasDay, isWrapped, pattern: matchPattern(q) }),
    [columns, hasDay, isWrapped, q],
  );
  const style = useMemo(() => {
    // The day may have one digit more than that of the range's start.
    const timeWidth = timeText(range.startMs, hasDay).length + (hasDay ? 1 : 0);
    const widths = [timeWidth, ...columns.map((column) => widthOf(column, logs))].map(
      (width) => width + 0.25,
    );
    const least = widths.reduce((sum, width) => sum + width + 2, LEAST_MESSAGE_WIDTH);
    return {
      '--columns': `${widths.map((width) => `${width}ch`).join(' ')} minmax(0, 1fr)`,
      minWidth: `${least}ch`,
    };
  }, [columns, logs, hasDay, range.startMs]);
  return { layout, style };
}

function Header({ view: { columns, sort, isLive } }: { view: LogView }): ReactNode {
  const Arrow = sort === 'newest' ? ArrowDown : ArrowUp;
  const titleClass = 'truncate font-medium font-sans';
  return (
    <div className={clsx(rowClass, 'sticky top-0 z-10 h-7 items-center border-y bg-surface text-faint')}>
      <button
        type="button"
        disabled={isLive}
        aria-label={`Time, ${sort} first`}
        onClick={() => setUrlParams({ sort: sort === 'newest' ? 'oldest' : null })}
        className={clsx(titleClass, 'flex h-6 items-center gap-1 enabled:hover:text-ink')}
      >
        time <Arrow size={12} />
      </button>
      {columns.map(({ name, title }) => (
        <span key={name} title={name} className={titleClass}>
          {title}
        </span>
      ))}
      <span className={titleClass}>message</span>
    </div>
  );
}
