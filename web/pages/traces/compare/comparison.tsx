import clsx from 'clsx';
import { type ReactNode, useCallback, useMemo } from 'react';
import { Toolbar } from '../../../components/layout.tsx';
import { formatCount } from '../../../format/numbers.ts';
import { alignTrees, type Pair } from '../model/align-trees.ts';
import { standsOut } from '../model/differences.ts';
import type { SpanTree } from '../model/span-tree.ts';
import { wholeView } from '../model/timeline.ts';
import { FoldButtons, Stepper, TreeAndDetails } from '../tree/tree-controls.tsx';
import { useOutline } from '../tree/use-outline.ts';
import { VirtualTree } from '../tree/virtual-tree.tsx';
import { PairDetails } from './pair-details.tsx';
import { formatChange, PairRow, pairColumns } from './pair-row.tsx';

export function Comparison({ a, b }: { a: SpanTree; b: SpanTree }): ReactNode {
  const pairs = useMemo(() => alignTrees(a, b), [a, b]);
  const traceMs = Math.max(a.durationMs, b.durationMs);
  const maxDepth = Math.max(a.maxDepth, b.maxDepth);
  const changed = useMemo(() => pairs.filter((pair) => standsOut(pair, traceMs)), [pairs, traceMs]);
  const outline = useOutline(pairs);
  const cellsOf = useCallback(
    (pair: Pair, isClosed: boolean) => (
      <PairRow pair={pair} view={wholeView(traceMs)} maxDepth={maxDepth} isClosed={isClosed} />
    ),
    [traceMs, maxDepth],
  );
  const { selected } = outline;
  const figures = [
    [formatChange(b.durationMs - a.durationMs), 'from A to B'],
    [formatCount(a.nodes.length + b.nodes.length - pairs.length), 'in both'],
    [formatCount(pairs.length - b.nodes.length), 'only in A'],
    [formatCount(pairs.length - a.nodes.length), 'only in B'],
  ];
  return (
    <TreeAndDetails
      details={selected && <PairDetails pair={selected} onClose={() => outline.select(undefined)} />}
    >
      <Toolbar>
        <ul aria-label="Totals" className="flex flex-1 gap-4 whitespace-nowrap text-faint text-sm">
          {figures.map(([value, words]) => (
            <li key={words}>
              <span className="font-medium text-ink tabular-nums">{value}</span> {words}
            </li>
          ))}
        </ul>
        <Stepper nodes={changed} outline={outline} noun="difference" />
        <FoldButtons outline={outline} />
      </Toolbar>
      <div aria-hidden="true" className="shrink-0 overflow-hidden border-b [scrollbar-gutter:stable]">
        <div className={clsx(pairColumns, 'font-medium text-faint text-xs leading-6')}>
          <span className="pl-4">Span</span>
          <span className="text-right">A</span>
          <span className="text-right">B</span>
          <span className="text-right">Change</span>
          <span className="truncate pl-2">A above B</span>
        </div>
      </div>
      <VirtualTree label="Spans of both traces" outline={outline} cellsOf={cellsOf} />
    </TreeAndDetails>
  );
}
