import type { UseMutationResult } from '@tanstack/react-query';
import { auditStream } from '../../../../shared/audit/audit-stream.ts';
import type { StreamSummary } from '../../../../shared/streams/stream-summary.ts';
import { useChange } from '../../../api/queries.ts';
import { useMay } from '../../../state/session.ts';

export const kindLabels: Readonly<Record<NonNullable<StreamSummary['kind']>, string>> = {
  logs: 'Logs',
  traces: 'Traces',
  metrics: 'Metrics',
  json: 'JSON events',
};

export function streamRoute(name: string, rest = ''): string {
  return `/api/v1/logstream/${encodeURIComponent(name)}${rest}`;
}

export function streamPagePath(name: string): string {
  return `/settings/streams/${encodeURIComponent(name)}`;
}

/** Not the audit stream, of which only the retention can be changed. */
export function useMayChange(name: string): boolean {
  return useMay('settings:manage') && name !== auditStream;
}

/** A stream's settings show in answers from many paths, so a change outdates them all. */
export function useStreamChange<Input = void>(
  change: (input: Input) => Promise<unknown>,
): UseMutationResult<unknown, Error, Input> {
  return useChange(change, '/api/v1/');
}

export interface EditorProps {
  /** Of the stream. */
  readonly name: string;
  onClose(): void;
}
