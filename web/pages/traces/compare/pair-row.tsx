import clsx from 'clsx';
import { CircleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { tints } from '../../../charts/colors.ts';
import { Badge } from '../../../components/badge.tsx';
import { formatDuration, NONE, plural } from '../../../format/numbers.ts';
import type { Pair } from '../model/align-trees.ts';
import { differencesOf, isNotable } from '../model/differences.ts';
import { durationOf, type SpanNode } from '../model/span-tree.ts';
import { placeOf, type Stretch } from '../model/timeline.ts';
import { nameOf, SpanName } from '../tree/span-name.tsx';

export const sides = ['a', 'b'] as const;
export type Side = (typeof sides)[number];

export const pairColumns =
  'grid grid-cols-[clamp(12rem,46%,32rem)_4.5rem_4.5rem_4.5rem_minmax(0,1fr)] gap-x-2 pr-3';

const sideColors = { a: tints.muted, b: tints.main } as const;

export function SideMark({ side }: { side: Side }): ReactNode {
  return (
    <span
      className="grid size-6 shrink-0 place-items-center rounded-md border-2 font-semibold text-sm"
      style={{ borderColor: sideColors[side] }}
    >
      {side.toUpperCase()}
    </span>
  );
}

/** +12 ms */
export function formatChange(ms: number): string {
  return (ms > 0 ? '+' : ms < 0 ? '−' : '') + formatDuration(Math.abs(ms));
}

export function PairRow(props: {
  pair: Pair;
  view: Stretch;
  maxDepth: number;
  isClosed: boolean;
}): ReactNode {
  const { pair, view, maxDepth, isClosed } = props;
  const { a, b } = pair;
  const differing = a && b ? differencesOf(a.span, b.span).length : 0;
  return (
    <div className={clsx(pairColumns, 'h-full items-center whitespace-nowrap tabular-nums')}>
      <SpanName node={pair.either} branch={pair} maxDepth={maxDepth} isClosed={isClosed}>
        {a && b && nameOf(a.span) !== nameOf(b.span) && (
          <span className="truncate text-warn">B: {nameOf(b.span)}</span>
        )}
        {differing > 0 && (
          <span title={plural(differing, 'value differs', 'values differ')} className="flex">
            <Badge>≠ {differing}</Badge>
          </span>
        )}
      </SpanName>
      <Duration side="a" node={a} />
      <Duration side="b" node={b} />
      <span className="flex justify-end">
        {a && b ? (
          <Change aMs={durationOf(a)} bMs={durationOf(b)} traceMs={view.end} />
        ) : (
          <Badge tone={a ? 'warn' : 'accent'}>only in {a ? 'A' : 'B'}</Badge>
        )}
      </span>
      <div className="relative ml-2 h-full">
        {sides.map((side) => {
          const node = pair[side];
          return (
            node && (
              <span
                key={side}
                className={clsx('absolute h-1.5 min-w-0.5 rounded-xs', side === 'a' ? 'top-1.5' : 'top-3.5')}
                style={{
                  ...placeOf(node, view),
                  background: node.isFailed ? tints.danger : sideColors[side],
                }}
              />
            )
          );
        })}
      </div>
    </div>
  );
}

function Duration({ side, node }: { side: Side; node: SpanNode | undefined }): ReactNode {
  return (
    <span
      className={clsx('flex items-center justify-end gap-1', node?.isFailed ? 'text-danger' : 'text-soft')}
    >
      {node?.isFailed && (
        <CircleAlert
          size={12}
          role="img"
          aria-label={`Failed in ${side.toUpperCase()}`}
          className="shrink-0"
        />
      )}
      {node ? formatDuration(durationOf(node)) : NONE}
    </span>
  );
}

function Change({ aMs, bMs, traceMs }: { aMs: number; bMs: number; traceMs: number }): ReactNode {
  const tone = bMs > aMs ? 'font-medium text-danger' : 'font-medium text-ok';
  return (
    <span className={isNotable(aMs, bMs, traceMs) ? tone : 'text-faint'}>{formatChange(bMs - aMs)}</span>
  );
}
