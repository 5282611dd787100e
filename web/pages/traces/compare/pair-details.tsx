import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Attributes } from '../../../components/attributes.tsx';
import { formatDuration, NONE } from '../../../format/numbers.ts';
import { entriesOf } from '../../../search/entries.ts';
import { useTracesHref } from '../links.ts';
import type { Pair } from '../model/align-trees.ts';
import { type Difference, differencesOf } from '../model/differences.ts';
import { failureOf } from '../model/failures.ts';
import { durationOf, type SpanNode, selfTimeOf } from '../model/span-tree.ts';
import { nameOf } from '../tree/span-name.tsx';
import { TreeDetails } from '../tree/tree-controls.tsx';
import { sides } from './pair-row.tsx';

type Line = Omit<Difference, 'place'>;

export function PairDetails({ pair, onClose }: { pair: Pair; onClose(): void }): ReactNode {
  const { a, b, either } = pair;
  const href = useTracesHref();
  const line = (key: string, textOf: (node: SpanNode) => string | undefined): Line => ({
    key,
    a: a && textOf(a),
    b: b && textOf(b),
  });
  const outcome = [
    line('duration', (node) => formatDuration(durationOf(node))),
    line('own time', (node) => formatDuration(selfTimeOf(node))),
    line('starts at', ({ start }) => formatDuration(start)),
    line('error', ({ isFailed, span }) => (isFailed ? failureOf(span).headline : undefined)),
  ].filter((row) => row.a ?? row.b);
  const differences = a && b && differencesOf(a.span, b.span);
  return (
    <TreeDetails label="Differences" title={nameOf(either.span)} onClose={onClose}>
      <div className="flex flex-col gap-3 px-3 pb-3">
        <table aria-label="A and B" className="w-full table-fixed text-left text-sm">
          <thead>
            <tr className="h-8 border-b">
              <td />
              {sides.map((side) => {
                const span = pair[side]?.span;
                return (
                  <th key={side} className="font-medium">
                    {span ? (
                      <Link to={href(span.trace_id, { span: span.span_id })} className="link">
                        In trace {side.toUpperCase()}
                      </Link>
                    ) : (
                      <span className="text-faint">Not in {side.toUpperCase()}</span>
                    )}
                  </th>
                );
              })}
            </tr>
          </thead>
          <Lines title="Outcome" lines={outcome} />
          {['Span', 'Attributes', 'Resource'].map((title) => (
            <Lines
              key={title}
              title={title}
              lines={differences?.filter(({ place }) => place === title) ?? []}
            />
          ))}
        </table>
        {differences?.length === 0 && (
          <p className="text-faint text-sm">Their status and attributes are the same.</p>
        )}
        {!differences && <Attributes title="Attributes" entries={entriesOf(either.span.attributes)} />}
      </div>
    </TreeDetails>
  );
}

function Lines({ title, lines }: { title: string; lines: readonly Line[] }): ReactNode {
  if (lines.length === 0) return null;
  return (
    <tbody className="wrap-anywhere align-top">
      <tr>
        <th scope="rowgroup" colSpan={3} className="pt-3 font-medium text-faint text-xs">
          {title}
        </th>
      </tr>
      {lines.map((line) => (
        <tr key={line.key} className="*:py-0.75 *:pr-3 hover:bg-wash">
          <th scope="row" className="font-normal text-soft">
            {line.key}
          </th>
          {sides.map((side) => (
            <td key={side} className="font-mono">
              {line[side] === undefined ? <span className="text-faint">{NONE}</span> : line[side] || '""'}
            </td>
          ))}
        </tr>
      ))}
    </tbody>
  );
}
