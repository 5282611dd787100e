import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Span } from '../../../../shared/traces/trace-schemas.ts';
import { serviceColor } from '../../../charts/colors.ts';
import { Swatch } from '../../../components/badge.tsx';
import { formatCount } from '../../../format/numbers.ts';
import type { Branch } from '../model/outline.ts';
import type { SpanNode } from '../model/span-tree.ts';

export const NO_SERVICE = 'unknown service';

export function nameOf({ operation_name }: Pick<Span, 'operation_name'>): string {
  return operation_name || 'unnamed';
}

export interface SpanNameProps {
  readonly node: SpanNode;
  /** Its place in the tree that is shown. */
  readonly branch: Pick<Branch<unknown>, 'depth' | 'descendants'>;
  readonly maxDepth: number;
  readonly isClosed: boolean;
  /** Marks that follow the name. */
  readonly children?: ReactNode;
}

/** Deeper spans are indented no further, and say how deep they are. */
const MAX_LEVELS = 24;
const LEVEL_PX = 14;
/** Of the column, which the deepest indent takes at most. */
const INDENT_PERCENT = 34;

/** The first cell of a tree's row. */
export function SpanName({ node, branch, maxDepth, isClosed, children }: SpanNameProps): ReactNode {
  const { span, parent } = node;
  const { depth, descendants } = branch;
  const service = span.service_name ?? NO_SERVICE;
  // Where room is short, a service is named only by its first span.
  const entersService = span.service_name !== parent?.span.service_name;
  const levels = Math.min(depth, MAX_LEVELS);
  const share = levels / Math.min(Math.max(maxDepth, 1), MAX_LEVELS);
  return (
    <div className="flex h-full min-w-0 items-center gap-1.5 overflow-hidden pl-2">
      <span
        className="-mr-1.5 shrink-0"
        style={{ width: `min(${levels * LEVEL_PX}px, ${share * INDENT_PERCENT}%)` }}
      />
      {descendants > 0 ? (
        <span
          data-fold
          className="-mr-1.5 grid h-full w-5 shrink-0 place-items-center text-faint hover:text-ink"
        >
          <ChevronRight size={13} className={clsx(!isClosed && 'rotate-90')} />
        </span>
      ) : (
        <span className="-mr-1.5 w-5 shrink-0" />
      )}
      <Swatch color={serviceColor(span.service_name)} />
      <span title={nameOf(span)} className="truncate font-medium">
        {nameOf(span)}
      </span>{' '}
      <span
        title={service}
        className={clsx('truncate text-faint', entersService ? 'max-w-1/3 shrink-0' : 'flex-[0_10000_auto]')}
      >
        {service}
      </span>
      {depth > MAX_LEVELS && <span className="shrink-0 text-faint text-xs">depth {formatCount(depth)}</span>}
      {isClosed && <span className="shrink-0 text-faint text-xs">+{formatCount(descendants)}</span>}
      {children}
    </div>
  );
}
