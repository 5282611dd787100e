import clsx from 'clsx';
import { CircleAlert, Link2, Unlink } from 'lucide-react';
import type { ReactNode } from 'react';
import { serviceColor, tints } from '../../../charts/colors.ts';
import { Badge } from '../../../components/badge.tsx';
import { formatDuration } from '../../../format/numbers.ts';
import { durationOf, type SpanNode } from '../model/span-tree.ts';
import { marksIn, percentAt, placeOf, type Stretch } from '../model/timeline.ts';
import { SpanName } from '../tree/span-name.tsx';

export const waterfallColumns = 'grid grid-cols-[clamp(12rem,46%,30rem)_3.5rem_minmax(0,1fr)] gap-x-3 pr-3';

export interface SpanRowProps {
  readonly node: SpanNode;
  readonly view: Stretch;
  readonly maxDepth: number;
  /** Its stretches of the critical path. */
  readonly critical: readonly Stretch[] | undefined;
  readonly isClosed: boolean;
  readonly isMatch: boolean;
  readonly isOrigin: boolean;
}

/** The most marks of each kind that a row draws. */
const [PATH_SLOTS, EVENT_SLOTS] = [100, 50];
/** Of the view. A narrower part of the critical path would be a speck. */
const LEAST_MARK = 0.004;

export function SpanRow(props: SpanRowProps): ReactNode {
  const { node, view, maxDepth, critical = [], isClosed, isMatch, isOrigin } = props;
  const { span, isFailed } = node;
  const hidesFailure = isClosed && node.failedBelow > 0;
  const isWideEnough = ({ start, end }: Stretch): boolean =>
    end - start > (view.end - view.start) * LEAST_MARK;
  return (
    <div
      className={clsx(
        waterfallColumns,
        'h-full items-center',
        isMatch && 'bg-warn-wash in-aria-selected:bg-transparent shadow-[inset_3px_0_var(--color-warn)]',
      )}
    >
      <SpanName node={node} branch={node} maxDepth={maxDepth} isClosed={isClosed}>
        {(isFailed || hidesFailure) && (
          <CircleAlert
            size={13}
            role="img"
            aria-label={isFailed ? 'Failed' : 'Holds a failure'}
            className={clsx('shrink-0', isFailed ? 'text-danger' : 'text-warn')}
          />
        )}
        {isOrigin && <Badge tone="danger">origin</Badge>}
        {node.detached && (
          <Unlink size={12} role="img" aria-label="Detached" className="shrink-0 text-warn" />
        )}
        {span.links.length > 0 && (
          <Link2 size={13} role="img" aria-label="Has links" className="shrink-0 text-faint" />
        )}
      </SpanName>
      <span
        className={clsx('whitespace-nowrap text-right tabular-nums', isFailed ? 'text-danger' : 'text-soft')}
      >
        {formatDuration(durationOf(node))}
        {critical.length > 0 && <span className="sr-only">, on the critical path</span>}
      </span>
      <div className="relative h-full">
        {node.end >= view.start && node.start <= view.end && (
          <span
            className="absolute top-1.75 h-3 min-w-0.5 rounded-xs"
            style={{ ...placeOf(node, view), background: barColor(node) }}
          />
        )}
        {marksIn(critical, view, PATH_SLOTS)
          .filter(isWideEnough)
          .map((mark) => (
            <span key={mark.start} className="absolute top-3 h-0.5 bg-ink" style={placeOf(mark, view)} />
          ))}
        {marksIn(node.events, view, EVENT_SLOTS).map(({ start }) => (
          <span
            key={start}
            title={`Event at ${formatDuration(start)}`}
            className="absolute top-1 -ml-0.75 size-1.5 rotate-45 bg-ink outline outline-surface"
            style={{ left: `${percentAt(start, view)}%` }}
          />
        ))}
      </div>
    </div>
  );
}

/** A failure that was only passed on is paler than one that began in its span. */
export function barColor({ isFailed, failedBelow, span }: SpanNode): string {
  if (!isFailed) return serviceColor(span.service_name);
  return failedBelow > 0 ? `${tints.danger}80` : tints.danger;
}
