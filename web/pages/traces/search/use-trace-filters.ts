import { addFilter } from '../../../search/filters.ts';
import { useTimeRange } from '../../../state/time-range.ts';
import { type Params, setUrlParams, useUrlChoice, useUrlParams } from '../../../state/url.ts';

export interface TraceFilters {
  readonly stream: string;
  /** What one span must pass. A link's `service` and `operation` are folded into it. */
  readonly q: string;
  /** Of the whole trace. */
  readonly status: '' | 'ok' | 'error';
  /** These, the durations and the time range, as the API takes them. */
  readonly params: Params;
}

export function useTraceFilters(): TraceFilters {
  const url = useUrlParams();
  const text = (name: string): string => url.get(name) ?? '';
  const [status] = useUrlChoice('status', ['', 'ok', 'error']);
  const q = ['service', 'operation'].reduce(
    (search, field) => (text(field) ? addFilter(search, { field, value: text(field) }) : search),
    text('q'),
  );
  const stream = text('stream');
  const durations = { min_duration: text('min_duration'), max_duration: text('max_duration') };
  const params = { ...useTimeRange().params, stream, q, status, ...durations };
  return { stream, q, status, params };
}

export function setSearch(q: string): void {
  setUrlParams({ q, service: null, operation: null });
}

export function clearFilters(): void {
  const names = ['q', 'service', 'operation', 'status', 'min_duration', 'max_duration'];
  setUrlParams(Object.fromEntries(names.map((name) => [name, null])));
}
