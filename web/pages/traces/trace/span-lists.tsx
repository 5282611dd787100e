import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { Attributes } from '../../../components/attributes.tsx';
import { Button } from '../../../components/button.tsx';
import { formatCount, formatDuration } from '../../../format/numbers.ts';
import { entriesOf } from '../../../search/entries.ts';
import { useHrefHere, useTracesHref } from '../links.ts';
import { msAfterStart } from '../model/span-tree.ts';
import type { SpanTabProps } from './span-overview.tsx';

export function SpanEvents({ node: { span } }: SpanTabProps): ReactNode {
  const events = span.events
    .map((event) => ({ ...event, ms: msAfterStart(span, event.time_ns) }))
    .sort((a, b) => a.ms - b.ms);
  return (
    <LongList label="Events" items={events}>
      {({ name, ms, time, attributes }) => (
        <>
          <p className="flex justify-between gap-3">
            <span className={`wrap-anywhere font-medium ${name === 'exception' ? 'text-danger' : ''}`}>
              {name}
            </span>
            <span title={time} className="shrink-0 text-faint text-sm tabular-nums">
              {formatDuration(ms)} into the span
            </span>
          </p>
          <Attributes title="Attributes" entries={entriesOf(attributes)} />
        </>
      )}
    </LongList>
  );
}

export function SpanLinks({ node: { span } }: SpanTabProps): ReactNode {
  const href = useTracesHref();
  const here = useHrefHere();
  return (
    <LongList label="Links" items={span.links}>
      {({ trace_id, span_id, trace_state, attributes }) => {
        const isHere = trace_id === span.trace_id;
        const ids = Object.entries({ span_id, trace_state }).flatMap(([label, value]) =>
          value ? { label, value } : [],
        );
        return (
          <>
            {trace_id ? (
              <Link
                to={
                  isHere ? here({ span: span_id, tab: null, fold: null }) : href(trace_id, { span: span_id })
                }
                className="link font-medium"
              >
                {isHere ? 'A span of this trace' : `Trace ${trace_id}`}
              </Link>
            ) : (
              <p className="font-medium">No trace</p>
            )}
            <Attributes title="Attributes" entries={[...ids, ...entriesOf(attributes)]} />
          </>
        );
      }}
    </LongList>
  );
}

const ITEMS_AT_ONCE = 50;

function LongList<Item>(props: {
  label: string;
  items: readonly Item[];
  children(item: Item): ReactNode;
}): ReactNode {
  const { label, items, children } = props;
  const [shown, setShown] = useState(ITEMS_AT_ONCE);
  return (
    <>
      <ol aria-label={label} className="-my-3 divide-y">
        {[...items.slice(0, shown).entries()].map(([place, item]) => (
          <li key={place} className="flex flex-col gap-1 py-3">
            {children(item)}
          </li>
        ))}
      </ol>
      {items.length > shown && (
        <Button onClick={() => setShown(shown * 2)}>Show more of the {formatCount(items.length)}</Button>
      )}
    </>
  );
}
