import { useMemo } from 'react';
import type { Field } from '../../../shared/explore/schemas.ts';
import { addFilter } from '../../search/filters.ts';
import { useFields } from '../../search/use-fields.ts';
import { type TimeRange, useTimeRange } from '../../state/time-range.ts';
import { setUrlParams, useUrlParams } from '../../state/url.ts';
import { columnsOf, defaultColumnNames, type LogColumn } from './columns.ts';

/** What the URL says to show. */
export interface LogView {
  readonly stream: string;
  readonly q: string;
  readonly range: TimeRange;
  readonly sort: 'newest' | 'oldest';
  readonly isLive: boolean;
  readonly isWrapped: boolean;
  readonly fields: readonly Field[] | undefined;
  readonly columns: readonly LogColumn[];
  /** The id of the log whose details are open, or empty. */
  readonly selected: string;
}

/** Other pages link with these. They become part of the search, where they can be seen and changed. */
const linkedFields = ['service', 'level', 'trace_id', 'span_id'];
/** Stands in the URL for a choice of no columns, since no parameter means the usual ones. */
const NO_COLUMNS = '-';

export function useLogView(): LogView {
  const params = useUrlParams();
  const range = useTimeRange();
  const stream = params.get('stream') ?? '';
  const fields = useFields('logs', stream).data;
  const chosen = params.getAll('column').join('\n');
  const columns = useMemo(() => {
    const names = chosen ? [...new Set(chosen.split('\n'))] : defaultColumnNames(fields);
    return columnsOf(
      names.filter((name) => name !== NO_COLUMNS),
      fields,
    );
  }, [chosen, fields]);
  const q = linkedFields.reduce((text, field) => {
    const value = params.get(field);
    return value ? addFilter(text, { field, value }) : text;
  }, params.get('q') ?? '');
  // Choosing a fixed period ends a tail.
  const isLive = params.has('live') && range.last !== undefined;
  const sort = params.get('sort') === 'oldest' && !isLive ? 'oldest' : 'newest';
  return {
    stream,
    q,
    range,
    sort,
    isLive,
    isWrapped: params.has('wrap'),
    fields,
    columns,
    selected: params.get('log') ?? '',
  };
}

const unlinked = Object.fromEntries(linkedFields.map((field) => [field, null]));

export function setSearch(q: string): void {
  setUrlParams({ ...unlinked, q, load: null });
}

/** Another stream has other fields, so nothing that names them is kept. */
export function setStream(stream: string): void {
  setUrlParams({
    ...unlinked,
    stream,
    q: null,
    column: null,
    facet: null,
    log: null,
    around: null,
    load: null,
  });
}

export function toggleColumn({ columns }: LogView, name: string): void {
  const names = columns.map((column) => column.name);
  const next = names.includes(name) ? names.filter((other) => other !== name) : [...names, name];
  setUrlParams({ column: next.length > 0 ? next : NO_COLUMNS });
}

/** Back closes the details, however many logs they have shown since they were opened. */
export function selectLog(id: string | null): void {
  const replace = id !== null && new URLSearchParams(location.search).has('log');
  setUrlParams({ log: id, around: null }, { replace });
}
