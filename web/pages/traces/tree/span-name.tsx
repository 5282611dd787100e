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
const INDENT_PERCENT = 30;
/** A longer name is cut before its last slash, where an RPC has its method, and leaves out its parent's service. */
const LONG_NAME = 24;

/** The first cell of a tree's row. */
export function SpanName({ node, branch, maxDepth, isClosed, children }: SpanNameProps): ReactNode {
  const { span, parent } = node;
  const { depth, descendants } = branch;
  const service = span.service_name ?? NO_SERVICE;
  const name = nameOf(span);
  const isLong = name.length > LONG_NAME;
  const showsService = !isLong || span.service_name !== parent?.span.service_name;
  const [, head = name, tail] = (isLong && /^(.*\S)(\/[^/]{1,24})$/.exec(name)) || [];
  const levels = Math.min(depth, MAX_LEVELS);
  const share = levels / Math.min(Math.max(maxDepth, 1), MAX_LEVELS);
  return (
    <div className="flex h-full min-w-0 items-center gap-1.5 overflow-hidden pl-2 normal-nums">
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
      <span title={`${name}\n${service}`} className="flex min-w-0 font-medium">
        <span className="truncate">{head}</span>
        <span className="max-w-full shrink-0 truncate">{tail}</span>
      </span>
      {showsService && (
        <span
          className={clsx('truncate text-faint', isLong ? 'max-w-1/4 shrink-0' : 'max-w-fit flex-[1_0_2rem]')}
        >
          {service}
        </span>
      )}
      {depth > MAX_LEVELS && <span className="shrink-0 text-faint text-xs">depth {formatCount(depth)}</span>}
      {isClosed && <span className="shrink-0 text-faint text-xs">+{formatCount(descendants)}</span>}
      {children}
    </div>
  );
}
