import { type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { exploreLimits } from '../../../shared/limits.ts';
import type { Log, LogContext } from '../../../shared/logs/log-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { Button } from '../../components/button.tsx';
import { type Choice, Segmented } from '../../components/form.tsx';
import { Dialog } from '../../components/overlays.tsx';
import { Loaded } from '../../components/states.tsx';
import { entriesOf, textOf } from '../../search/entries.ts';
import { addFilter } from '../../search/filters.ts';
import { LogLines } from './log-lines.tsx';
import type { LogView } from './use-log-view.ts';

export interface SurroundingsProps {
  readonly view: LogView;
  readonly log: Log;
  /** Whose lines to show: the `service`'s, the `instance`'s or `all`. */
  readonly scope: string;
  /** With empty text to close. */
  onScope(scope: string): void;
}

/** What tells one running copy of a service from another, the most exact first. */
const instanceKeys = ['service.instance.id', 'container.id', 'k8s.pod.name', 'host.name'];
const FIRST_LINES = 30;
const MORE_LINES = 100;

/** What was logged just before and after a log, whatever the search and the time range. */
export function Surroundings({ view, log, scope, onScope }: SurroundingsProps): ReactNode {
  const scopes = scopesOf(view, log);
  const { value, q } = scopes.find((candidate) => candidate.value === scope) ?? everything;
  return (
    <Dialog title="Surrounding lines" className="w-280" onClose={() => onScope('')}>
      <div className="mb-3 flex items-center gap-3">
        <Segmented label="Lines from" value={value} choices={scopes} onChange={onScope} />
        <code className="truncate text-faint text-sm">{q}</code>
      </div>
      <Lines key={q} stream={view.stream} id={log.id} q={q} />
    </Dialog>
  );
}

type Scope = Choice<string> & { readonly q: string };

const everything: Scope = { value: 'all', label: 'Whole stream', q: '' };

function scopesOf({ fields }: LogView, log: Log): Scope[] {
  const resource = entriesOf(log.resource, 'resource', fields);
  const [instance] = instanceKeys.flatMap((key) => resource.filter(({ label }) => label === key));
  const q = log.service_name ? addFilter('', { field: 'service', value: log.service_name }) : '';
  const own = instance?.field && addFilter(q, { field: instance.field, value: textOf(instance.value) });
  return [
    ...(own ? [{ value: 'instance', label: 'This instance', q: own }] : []),
    ...(q ? [{ value: 'service', label: 'This service', q }] : []),
    everything,
  ];
}

function Lines(params: { stream: string; id: string; q: string }): ReactNode {
  const [counts, setCounts] = useState({ before: FIRST_LINES, after: FIRST_LINES });
  const query = useApi<LogContext>('/api/v1/logs/context', { ...params, ...counts });
  const scroller = useRef<HTMLDivElement>(null);
  const shown = useRef<{ before: number; height: number }>(undefined);
  const before = query.data?.before.length;
  // It opens on the log, and stays on the same lines when earlier ones are put above them.
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element || before === undefined) return;
    if (!shown.current)
      requestAnimationFrame(() =>
        element.querySelector('[aria-current]')?.scrollIntoView({ block: 'center' }),
      );
    else if (before > shown.current.before) element.scrollTop += element.scrollHeight - shown.current.height;
    shown.current = { before, height: element.scrollHeight };
  });
  const more = (side: keyof typeof counts, label: string): ReactNode => {
    const count = Math.min(counts[side] + MORE_LINES, exploreLimits.maxContextLogs);
    return (
      count > counts[side] && (
        <Button look="quiet" className="w-full" onClick={() => setCounts({ ...counts, [side]: count })}>
          {label}
        </Button>
      )
    );
  };
  return (
    <div
      ref={scroller}
      className="h-[62vh] overflow-y-auto rounded-lg border bg-surface [overflow-anchor:none]"
    >
      <Loaded query={query}>
        {(lines) => (
          <>
            {lines.has_more_before && more('before', 'Show earlier lines')}
            <LogLines
              label="Surrounding lines"
              logs={[...lines.before, ...(lines.log ? [lines.log] : []), ...lines.after]}
              stream={params.stream}
              current={params.id}
            />
            {lines.has_more_after && more('after', 'Show later lines')}
          </>
        )}
      </Loaded>
    </div>
  );
}
