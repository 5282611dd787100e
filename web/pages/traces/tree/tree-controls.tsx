import { ChevronDown, ChevronsDownUp, ChevronsUpDown, ChevronUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from '../../../components/button.tsx';
import { SidePanel } from '../../../components/overlays.tsx';
import { formatCount, plural } from '../../../format/numbers.ts';
import { allFolds, type Branch, noFolds, rowOf, stepAmong } from '../model/outline.ts';
import type { Outline } from './use-outline.ts';

export interface StepperProps<Node> {
  /** In the tree's order. */
  readonly nodes: readonly Node[];
  readonly outline: Outline<Node>;
  readonly noun: string;
  readonly nouns?: string;
  readonly className?: string;
}

/** Counts some of a tree's nodes, and selects one after another. */
export function Stepper<Node extends Branch<Node>>(props: StepperProps<Node>): ReactNode {
  const { nodes, outline, noun, nouns, className = 'text-soft' } = props;
  const { selected } = outline;
  const at = selected ? rowOf(nodes, selected) : -1;
  const place = selected && nodes[at] === selected ? `${formatCount(at + 1)} of ` : '';
  const button = (word: string, direction: 1 | -1): ReactNode => (
    <IconButton
      icon={direction === 1 ? ChevronDown : ChevronUp}
      label={`${word} ${noun}`}
      className="w-6!"
      disabled={nodes.length === 0}
      onClick={() => outline.select(stepAmong(nodes, selected, direction))}
    />
  );
  return (
    <div className="flex shrink-0 items-center">
      <span role="status" className={`mr-1 text-sm tabular-nums ${className}`}>
        {place + plural(nodes.length, noun, nouns)}
      </span>
      {button('Previous', -1)}
      {button('Next', 1)}
    </div>
  );
}

export function FoldButtons({ outline }: { outline: Pick<Outline<unknown>, 'setFolds'> }): ReactNode {
  return (
    <div className="flex">
      <IconButton icon={ChevronsDownUp} label="Collapse all" onClick={() => outline.setFolds(allFolds)} />
      <IconButton icon={ChevronsUpDown} label="Expand all" onClick={() => outline.setFolds(noFolds)} />
    </div>
  );
}

/** Holds a tree and its `TreeDetails`: side by side, or in a narrow window one above the other. */
export function TreeAndDetails({
  children,
  details,
}: {
  children: ReactNode;
  details: ReactNode;
}): ReactNode {
  return (
    <div className="flex min-h-0 flex-1 max-xl:flex-col">
      <div className="@container flex min-h-0 min-w-0 flex-1 flex-col">{children}</div>
      {details}
    </div>
  );
}

export function TreeDetails(props: Parameters<typeof SidePanel>[0]): ReactNode {
  return (
    <SidePanel
      {...props}
      className="max-xl:static! max-xl:h-[55%] max-xl:w-full max-xl:border-edge max-xl:border-t max-xl:border-l-0 max-xl:shadow-none! 2xl:w-136"
    />
  );
}
