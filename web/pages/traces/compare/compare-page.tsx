import { ArrowLeftRight, GitCompareArrows } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Badge } from '../../../components/badge.tsx';
import { Button, buttonClass } from '../../../components/button.tsx';
import { Page } from '../../../components/layout.tsx';
import { Empty, Loaded } from '../../../components/states.tsx';
import { formatDuration, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { setUrlParams, useUrlParam } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';
import type { SpanTree } from '../model/span-tree.ts';
import { TraceIdBox } from '../trace-id-box.tsx';
import { NO_SERVICE, nameOf } from '../tree/span-name.tsx';
import { useSpanTree } from '../use-span-tree.ts';
import { Comparison } from './comparison.tsx';
import { type Side, SideMark } from './pair-row.tsx';

export function ComparePage(): ReactNode {
  const [a] = useUrlParam('a');
  const [b] = useUrlParam('b');
  const href = useTracesHref();
  const swap = (
    <Button icon={ArrowLeftRight} onClick={() => setUrlParams({ a: b, b: a, span: null, fold: null })}>
      Swap
    </Button>
  );
  const choose = (
    <Link to={href(undefined, { pick: a || b })} className={buttonClass()}>
      Choose from the list
    </Link>
  );
  return (
    <Page title="Compare" parent={{ title: 'Traces', href: href() }} actions={a && b && swap} fills>
      <div className="grid shrink-0 grid-cols-2 divide-x border-b">
        <Heading side="a" id={a} />
        <Heading side="b" id={b} />
      </div>
      {a && b ? (
        <Both a={a} b={b} />
      ) : (
        <Empty title="Choose two traces" icon={GitCompareArrows} action={choose}>
          Paste their ids above: a good one as A, and the suspect as B.
        </Empty>
      )}
    </Page>
  );
}

function Both({ a, b }: Record<Side, string>): ReactNode {
  const [stream] = useUrlParam('stream');
  const [first, second] = [useSpanTree(a, stream), useSpanTree(b, stream)];
  return (
    <Loaded query={first}>
      {(treeA) => <Loaded query={second}>{(treeB) => <Comparison key={a + b} a={treeA} b={treeB} />}</Loaded>}
    </Loaded>
  );
}

function Heading({ side, id }: { side: Side; id: string }): ReactNode {
  const label = `Trace ${side.toUpperCase()}`;
  return (
    <section
      aria-label={label}
      className="flex min-w-0 flex-wrap items-center gap-x-3 gap-y-1.5 px-4 py-2.5 max-xl:*:last:ml-9"
    >
      <SideMark side={side} />
      <div className="min-h-9.5 min-w-0 flex-[1_1_16rem] content-center">
        {id ? <Chosen id={id} /> : <p className="text-faint">No trace yet</p>}
      </div>
      <TraceIdBox
        label={`Id of trace ${side.toUpperCase()}`}
        placeholder={id ? 'Paste another id' : 'Paste a trace id'}
        onSubmit={(next) => setUrlParams({ [side]: next, span: null, fold: null })}
      />
    </section>
  );
}

function Chosen({ id }: { id: string }): ReactNode {
  const [stream] = useUrlParam('stream');
  const tree = useSpanTree(id, stream).data;
  const href = useTracesHref();
  if (!tree) return <p className="truncate font-mono text-faint text-sm">{id}</p>;
  const { span } = tree.root;
  return (
    <>
      <p className="flex items-center gap-2">
        <Link to={href(id)} className="link truncate font-medium">
          {nameOf(span)}
        </Link>
        <span className="shrink-0 font-medium tabular-nums">{formatDuration(tree.durationMs)}</span>
        {errorsIn(tree) > 0 && <Badge tone="danger">{plural(errorsIn(tree), 'error')}</Badge>}
      </p>
      <p className="truncate text-faint text-sm">
        {span.service_name ?? NO_SERVICE} · {formatTime(span.start_time)} ·{' '}
        {plural(tree.nodes.length, 'span')}
      </p>
    </>
  );
}

function errorsIn({ roots }: SpanTree): number {
  return roots.reduce((sum, { failedBelow, isFailed }) => sum + failedBelow + Number(isFailed), 0);
}
