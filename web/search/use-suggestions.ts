import { useQuery } from '@tanstack/react-query';
import type { FieldValues } from '../../shared/explore/schemas.ts';
import { api } from '../api/client.ts';
import { formatCompact } from '../format/numbers.ts';
import { useTimeRange } from '../state/time-range.ts';
import { useSettled } from '../state/use-settled.ts';
import { type Edit, fieldsLike, type Slot, withField, withValue } from './completion.ts';
import { type Signal, useFields } from './use-fields.ts';

export interface Suggestion {
  readonly label: string;
  /** A field's type, or a value's count. */
  readonly note: string;
  edit(text: string): Edit;
}

const MAX_SUGGESTIONS = 50;
/** Each request for values is a query, so one is sent only when the typing pauses. */
const TYPING_PAUSE_MS = 200;

/** Fields, or a field's values in the page's time range. Without a slot, nothing is asked. */
export function useSuggestions(signal: Signal, stream: string, slot: Slot | undefined): Suggestion[] {
  const fields = useFields(signal, stream).data ?? [];
  const field = fields.find(({ name }) => name === slot?.field || name === `resource.${slot?.field}`);
  const hasValues = field !== undefined && field.name !== 'body' && field.type !== 'duration';
  const typed = slot?.typed.replaceAll('*', '') ?? '';
  const contains = useSettled(typed, TYPING_PAUSE_MS);
  const path = `/api/v1/${signal}/values`;
  const params = { ...useTimeRange().params, stream, field: field?.name, contains, limit: MAX_SUGGESTIONS };
  const { data } = useQuery({
    queryKey: [path, params],
    queryFn: (context) => api<FieldValues>(path, { params, signal: context.signal }),
    placeholderData: (earlier) => earlier,
    enabled: hasValues && contains === typed,
  });

  if (!slot) return [];
  if (slot.field === undefined)
    return fieldsLike(fields, slot.typed)
      .slice(0, MAX_SUGGESTIONS)
      .map((like) => ({ label: like.name, note: like.type, edit: (text) => withField(text, slot, like) }));
  const values = (hasValues && data?.fields.find(({ name }) => name === field.name)?.values) || [];
  return values
    .filter(({ value }) => String(value).toLowerCase().includes(typed.toLowerCase()))
    .map(({ value, count }) => ({
      label: String(value),
      note: formatCompact(count),
      edit: (text) => withValue(text, slot, value),
    }));
}
