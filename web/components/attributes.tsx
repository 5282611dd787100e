import clsx from 'clsx';
import { CircleMinus, CirclePlus } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { type Entry, textOf } from '../search/entries.ts';
import type { Filter } from '../search/filters.ts';
import { isJson } from '../search/readable-text.ts';
import { CopyButton, IconButton } from './button.tsx';
import { TextBlock } from './text-block.tsx';

export interface AttributesProps {
  readonly title: string;
  /** From `entriesOf`, or by hand. With none, nothing is shown. */
  readonly entries: readonly Entry[];
  /** Offered for the entries that have a field. Pass the filter to `addFilter`. */
  onFilter?(filter: Filter): void;
  /** More buttons for an entry. */
  actionsOf?(entry: Entry): ReactNode;
}

/** Longer text gets the whole width, under its key. */
const MAX_INLINE_LENGTH = 120;
/** A longer value would not leave room in a search, or in its URL. */
const MAX_FILTER_LENGTH = 1000;

/** Keys and values. Stack traces and JSON are laid out to be read. */
export function Attributes({ title, entries, ...handlers }: AttributesProps): ReactNode {
  if (entries.length === 0) return null;
  return (
    <div className="min-w-0 text-sm">
      <h3 className="mb-0.5 font-medium text-faint text-xs">{title}</h3>
      <dl className="-mx-1.5">
        {entries.map((entry) => (
          <Line key={`${entry.label} ${entry.field}`} entry={entry} {...handlers} />
        ))}
      </dl>
    </div>
  );
}

function Line(props: { entry: Entry } & Pick<AttributesProps, 'onFilter' | 'actionsOf'>): ReactNode {
  const { entry, onFilter, actionsOf } = props;
  const { label, value, field } = entry;
  const text = textOf(value);
  const isBlock =
    text.length > MAX_INLINE_LENGTH || text.trim().includes('\n') || (text.length > 40 && isJson(text));
  const canFilter = onFilter && field !== undefined && value !== null && text.length <= MAX_FILTER_LENGTH;
  return (
    <div className="group relative grid grid-cols-[minmax(6rem,min(40%,14rem))_1fr] gap-x-3 rounded px-1.5 py-0.75 focus-within:bg-wash hover:bg-wash">
      <dt className={clsx('wrap-anywhere text-soft', isBlock && 'col-span-2')}>{breakable(label)}</dt>
      <dd className={clsx('min-w-0', isBlock && 'col-span-2 py-1')}>
        {isBlock ? (
          <TextBlock text={text} />
        ) : (
          <span className={clsx('wrap-anywhere font-mono', typeof value !== 'string' && 'text-accent')}>
            {text || <span className="text-faint">""</span>}
          </span>
        )}
        <span className="absolute top-0 right-0 flex rounded bg-wash opacity-0 *:size-6 focus-within:opacity-100 group-hover:opacity-100">
          {canFilter && (
            <>
              <IconButton
                icon={CirclePlus}
                label={`Filter in ${label}`}
                onClick={() => onFilter({ field, value: text })}
              />
              <IconButton
                icon={CircleMinus}
                label={`Filter out ${label}`}
                onClick={() => onFilter({ field, value: text, isNegated: true })}
              />
            </>
          )}
          {actionsOf?.(entry)}
          {!isBlock && <CopyButton text={text} label={`Copy ${label}`} />}
        </span>
      </dd>
    </div>
  );
}

/** So that a long key wraps after a dot. */
function breakable(key: string): ReactNode {
  return [...key.matchAll(/[^.]*\.|[^.]+/g)].map(({ 0: part, index }) => (
    <Fragment key={index}>
      {part}
      <wbr />
    </Fragment>
  ));
}
