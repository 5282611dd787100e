import clsx from 'clsx';
import { CircleMinus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { FieldValues } from '../../shared/explore/schemas.ts';
import { useApi } from '../api/queries.ts';
import { Swatch } from '../components/badge.tsx';
import { Loaded } from '../components/states.tsx';
import { formatCompact, formatCount } from '../format/numbers.ts';
import { useTimeRange } from '../state/time-range.ts';
import type { Params } from '../state/url.ts';
import { addFilter, selectionOf, toggleValue, withoutField } from './filters.ts';
import type { Signal } from './use-fields.ts';

export interface FacetSource {
  readonly signal: Signal;
  /** Empty for the signal's own. */
  readonly stream: string;
  readonly q: string;
  /** Filters besides the search and the page's time range, as the signal's `values` route takes them. */
  readonly params?: Params;
  colorOf?(field: string, value: string): string | undefined;
  onChange(q: string): void;
}

const FIRST_VALUES = 8;
const MOST_VALUES = 200;

/** Counted without the search's own choice for this field, so that another value can be ticked too. */
export function FacetValues(props: FacetSource & { field: string }): ReactNode {
  const { signal, stream, q, params, field, colorOf, onChange } = props;
  const [limit, setLimit] = useState(FIRST_VALUES);
  const query = useApi<FieldValues>(`/api/v1/${signal}/values`, {
    ...useTimeRange().params,
    ...params,
    stream,
    q: withoutField(q, field),
    field,
    limit,
  });
  const { included, excluded } = selectionOf(q, field);
  return (
    <Loaded query={query} loadingClass="h-16">
      {({ fields: [found] }) => {
        const { values = [], total = 0, distinct = 0 } = found ?? {};
        const counts = new Map(values.map(({ value, count }) => [String(value), count]));
        const texts = [...new Set([...counts.keys(), ...included, ...excluded])];
        if (texts.length === 0) return <p className="mb-1.5 pl-5 text-faint">No values here</p>;
        return (
          <fieldset aria-label={field} className="mb-1.5 min-w-0">
            {texts.map((value) => {
              const count = counts.get(value);
              const color = colorOf?.(field, value);
              const isExcluded = excluded.includes(value);
              return (
                <div
                  key={value}
                  className="group relative isolate flex h-6 items-center rounded hover:bg-wash"
                >
                  <span
                    className="absolute inset-y-0.5 left-5 -z-10 rounded-sm bg-wash/70"
                    style={{ width: `calc((100% - 1.25rem) * ${(count ?? 0) / (total || 1)})` }}
                  />
                  <label
                    title={value}
                    className="flex h-6 min-w-0 flex-1 cursor-pointer items-center gap-1.5 pl-1"
                  >
                    <input
                      type="checkbox"
                      checked={included.includes(value)}
                      ref={(box) => void (box && Object.assign(box, { indeterminate: isExcluded }))}
                      onChange={() => onChange(toggleValue(q, field, value))}
                      className="mr-0.5 size-3 shrink-0 focus-visible:outline-offset-1"
                    />
                    {color && <Swatch color={color} />}
                    <span className={clsx('truncate', isExcluded && 'text-faint line-through')}>
                      {value || '""'}
                    </span>
                  </label>
                  {!isExcluded && (
                    <button
                      type="button"
                      title="Filter out"
                      aria-label={`Filter out ${value}`}
                      onClick={() => onChange(addFilter(q, { field, value, isNegated: true }))}
                      className="grid size-6 shrink-0 place-items-center rounded text-soft opacity-0 hover:text-ink focus-visible:opacity-100 group-hover:opacity-100"
                    >
                      <CircleMinus size={13} />
                    </button>
                  )}
                  <span title={formatCount(count)} className="shrink-0 pr-1.5 text-faint tabular-nums">
                    {formatCompact(count ?? (distinct > values.length ? null : 0))}
                  </span>
                </div>
              );
            })}
            {distinct > values.length &&
              (limit < MOST_VALUES ? (
                <button type="button" className="link h-6 pl-5.5" onClick={() => setLimit(limit * 5)}>
                  {formatCount(distinct - values.length)} more
                </button>
              ) : (
                <p className="pl-5.5 text-faint">and {formatCount(distinct - values.length)} more</p>
              ))}
          </fieldset>
        );
      }}
    </Loaded>
  );
}
