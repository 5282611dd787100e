import clsx from 'clsx';
import { memo, type ReactNode } from 'react';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { formatClock, formatTime } from '../../format/times.ts';
import type { LogColumn } from './columns.ts';
import { levelLook } from './levels.ts';
import { cellText, messageOf, timeMsOf } from './log-values.ts';
import { marked } from './marked.tsx';

/** What all rows share. Memoise it, so that scrolling draws only the rows that are new. */
export interface RowLayout {
  readonly columns: readonly LogColumn[];
  readonly hasDay: boolean;
  readonly isWrapped: boolean;
  readonly pattern: RegExp | undefined;
}

export const ROW_HEIGHT = 24;
/** `--columns` is set on the list. */
export const rowClass = 'grid grid-cols-(--columns) gap-x-3 px-3';

export function timeText(ms: number, hasDay: boolean): string {
  return hasDay ? formatTime(ms, 'ms') : formatClock(ms, 'ms');
}

interface LogRowProps {
  readonly id: string;
  readonly log: Log;
  readonly index: number;
  readonly count: number;
  readonly layout: RowLayout;
  /** The keyboard is on it. */
  readonly isActive: boolean;
  readonly isSelected: boolean;
}

export const LogRow = memo(function LogRow(props: LogRowProps): ReactNode {
  const { id, log, index, count, layout, isActive, isSelected } = props;
  const textClass = layout.isWrapped ? 'wrap-anywhere line-clamp-6 whitespace-pre-wrap' : 'truncate';
  const isGrave = log.level === 'error' || log.level === 'fatal';
  return (
    <div
      id={id}
      role="option"
      tabIndex={-1}
      aria-selected={isSelected}
      aria-posinset={index + 1}
      aria-setsize={count}
      className={clsx(
        rowClass,
        'cursor-pointer py-0.75 outline-accent -outline-offset-1',
        isSelected ? 'bg-accent-wash' : 'hover:bg-wash',
        isActive && 'group-focus-visible:outline-1',
        isGrave && 'shadow-[inset_2px_0_var(--color-danger)]',
      )}
    >
      <span className="truncate text-faint">{timeText(timeMsOf(log), layout.hasDay)}</span>
      {layout.columns.map(({ name, read }) => (
        <span
          key={name}
          className={
            name === 'level'
              ? `truncate uppercase ${levelLook(log.level).textClass}`
              : `${textClass} text-soft`
          }
        >
          {cellText(read(log))}
        </span>
      ))}
      <span className={textClass}>{marked(cellText(messageOf(log)), layout.pattern)}</span>
    </div>
  );
});
