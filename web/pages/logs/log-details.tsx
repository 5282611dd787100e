import { ChartNoAxesGantt } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { Attributes, type AttributesProps } from '../../components/attributes.tsx';
import { buttonClass } from '../../components/button.tsx';
import { TextBlock } from '../../components/text-block.tsx';
import { type Entry, entriesOf } from '../../search/entries.ts';
import { useFields } from '../../search/use-fields.ts';
import { useMay } from '../../state/session.ts';
import { useHref } from '../../state/url.ts';
import { readerOf, timeMsOf, traceIdOf, withoutColors } from './log-values.ts';
import { marked } from './marked.tsx';

export interface LogDetailsProps extends Pick<AttributesProps, 'onFilter' | 'actionsOf'> {
  readonly log: Log;
  readonly stream: string;
  readonly pattern?: RegExp;
  /** Buttons under the message. */
  readonly children?: ReactNode;
}

const ownFields = ['service', 'level', 'event_name', 'trace_id', 'span_id', 'scope_name', 'scope_version'];

export function LogDetails({ log, stream, pattern, children, ...handlers }: LogDetailsProps): ReactNode {
  const fields = useFields('logs', stream).data;
  const own: Entry[] = ownFields
    .map((field) => ({ label: field, value: readerOf(field, [])(log), field }))
    .filter(({ value }) => value !== null && value !== '');
  return (
    <div className="flex min-w-0 flex-col gap-3 font-sans">
      {log.body && <TextBlock text={withoutColors(log.body)} decorate={(text) => marked(text, pattern)} />}
      <div className="flex flex-wrap gap-2 empty:hidden">{children}</div>
      <Attributes title="Attributes" entries={entriesOf(log.attributes, 'record', fields)} {...handlers} />
      <Attributes title="Log" entries={[{ label: 'time', value: log.time }, ...own]} {...handlers} />
      <Attributes title="Resource" entries={entriesOf(log.resource, 'resource', fields)} {...handlers} />
      <Attributes title="Scope" entries={entriesOf(log.scope.attributes, 'scope', fields)} {...handlers} />
    </div>
  );
}

/** Nothing for a log that has no trace. The log's time tells the trace's page where to look. */
export function TraceLink({ log }: { log: Log }): ReactNode {
  const href = useHref();
  const mayRead = useMay('traces:read');
  const id = traceIdOf(log);
  if (!id || !mayRead) return null;
  return (
    <Link to={href(`/traces/${id}`, { at: timeMsOf(log), span: log.span_id })} className={buttonClass()}>
      <ChartNoAxesGantt size={14} /> View trace
    </Link>
  );
}
