import type { Extension } from '@codemirror/state';
import { useMemo, useRef } from 'react';
import { useTimeRange } from '../state/time-range.ts';
import type { Scope } from './lookup.ts';

/** A language that completes from the page's time range, and stays the same while that moves. */
export function useLanguage(define: (scope: () => Scope) => Extension, stream: string | null): Extension {
  const period = useTimeRange();
  const scope = useRef({ stream, period });
  scope.current = { stream, period };
  return useMemo(() => define(() => scope.current), [define]);
}
