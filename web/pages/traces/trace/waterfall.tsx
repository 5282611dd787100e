import clsx from 'clsx';
import { Route } from 'lucide-react';
import { type ReactNode, useCallback, useDeferredValue, useMemo } from 'react';
import { Button } from '../../../components/button.tsx';
import { Input } from '../../../components/form.tsx';
import { Toolbar } from '../../../components/layout.tsx';
import { formatDuration } from '../../../format/numbers.ts';
import { setUrlParams, useUrlChoice, useUrlParam } from '../../../state/url.ts';
import { criticalPathOf } from '../model/critical-path.ts';
import { findSpans } from '../model/find-spans.ts';
import { stepAmong } from '../model/outline.ts';
import type { SpanNode, SpanTree } from '../model/span-tree.ts';
import { parseView, percentAt, printView, type Stretch, ticksOf, wholeView } from '../model/timeline.ts';
import { FoldButtons, Stepper, TreeAndDetails } from '../tree/tree-controls.tsx';
import type { Outline } from '../tree/use-outline.ts';
import { VirtualTree } from '../tree/virtual-tree.tsx';
import { Minimap } from './minimap.tsx';
import { SpanDetails } from './span-details.tsx';
import { SpanRow, waterfallColumns } from './span-row.tsx';

export interface WaterfallProps {
  readonly tree: SpanTree;
  readonly outline: Outline<SpanNode>;
  /** Where the trace's failure began. */
  readonly origin: SpanNode | undefined;
}

export function Waterfall({ tree, outline, origin }: WaterfallProps): ReactNode {
  const [zoom, setZoom] = useUrlParam('zoom');
  const [find] = useUrlParam('find');
  const [pathChoice, setPathChoice] = useUrlChoice('critical', ['on', 'off']);
  const whole = useMemo(() => wholeView(tree.durationMs), [tree]);
  const view = useMemo(() => parseView(zoom, whole), [zoom, whole]);
  const path = useMemo(() => criticalPathOf(tree.root), [tree]);
  const failed = useMemo(() => tree.nodes.filter(({ isFailed }) => isFailed), [tree]);
  const sought = useDeferredValue(find);
  const matches = useMemo(() => findSpans(tree.nodes, sought), [tree, sought]);
  const matchSet = useMemo(() => new Set(matches), [matches]);
  const showsPath = pathChoice === 'on';
  const cellsOf = useCallback(
    (node: SpanNode, isClosed: boolean) => (
      <SpanRow
        node={node}
        view={view}
        maxDepth={tree.maxDepth}
        critical={showsPath ? path.get(node) : undefined}
        isClosed={isClosed}
        isMatch={matchSet.has(node)}
        isOrigin={node === origin}
      />
    ),
    [tree, view, path, showsPath, matchSet, origin],
  );
  const { selected } = outline;
  const show = (next: Stretch): void => setZoom(printView(next, whole));
  const details = selected && (
    <SpanDetails
      key={selected.id}
      tree={tree}
      node={selected}
      critical={path.get(selected)}
      onZoom={show}
      onClose={() => outline.select(undefined)}
    />
  );

  return (
    <TreeAndDetails details={details}>
      <Toolbar>
        <Input
          type="search"
          aria-label="Find in this trace"
          placeholder="Find a name, value or key=value"
          className="max-w-72 flex-[1_1_9rem] text-sm"
          value={find}
          onChange={({ target }) => setUrlParams({ find: target.value }, { replace: true })}
          onKeyDown={({ key, shiftKey }) => {
            const next =
              key === 'Enter' && stepAmong(findSpans(tree.nodes, find), selected, shiftKey ? -1 : 1);
            if (next) outline.select(next);
          }}
        />
        {sought.trim() && <Stepper nodes={matches} outline={outline} noun="match" nouns="matches" />}
        <div className="ml-auto flex items-center gap-2">
          {failed.length > 0 && (
            <Stepper nodes={failed} outline={outline} noun="error" className="text-danger" />
          )}
          <Button
            icon={Route}
            title="Marks the work that the trace's duration depended on"
            aria-pressed={showsPath}
            onClick={() => setPathChoice(showsPath ? 'off' : 'on')}
          >
            Critical path
          </Button>
          <FoldButtons outline={outline} />
        </div>
      </Toolbar>
      <Minimap tree={tree} whole={whole} view={view} onZoom={show} />
      <div className="relative flex min-h-0 flex-1 flex-col pt-6">
        <Axis view={view} />
        <VirtualTree label="Spans" outline={outline} cellsOf={cellsOf} />
      </div>
    </TreeAndDetails>
  );
}

/** The headings, and the lines that run from the ticks down behind the rows. */
function Axis({ view }: { view: Stretch }): ReactNode {
  const tickText = (ms: number): string =>
    ms > 0 && view.start > 0 ? `+${formatDuration(ms)}` : formatDuration(view.start + ms);
  return (
    <div
      aria-hidden="true"
      className="absolute inset-0 overflow-hidden text-faint text-xs leading-6 [scrollbar-gutter:stable]"
    >
      <div className={clsx(waterfallColumns, 'h-full')}>
        <span className="pl-4 font-medium">Span</span>
        <span className="text-right font-medium">Duration</span>
        <div className="relative">
          {ticksOf(view.end - view.start, 6).map((ms) => {
            const percent = percentAt(view.start + ms, view);
            return (
              <span
                key={ms}
                className="absolute inset-y-0 whitespace-nowrap border-l pl-1 tabular-nums"
                style={{ left: `${percent}%` }}
              >
                {percent < 88 && tickText(ms)}
              </span>
            );
          })}
        </div>
      </div>
      <div className="absolute inset-x-0 top-0 h-6 border-b" />
    </div>
  );
}
