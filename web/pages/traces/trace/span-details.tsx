import { ScanSearch } from 'lucide-react';
import type { ComponentType, ReactNode } from 'react';
import { serviceColor } from '../../../charts/colors.ts';
import { Badge, Swatch } from '../../../components/badge.tsx';
import { IconButton } from '../../../components/button.tsx';
import { Tabs } from '../../../components/layout.tsx';
import { formatCount } from '../../../format/numbers.ts';
import { useUrlParam } from '../../../state/url.ts';
import { useHrefHere } from '../links.ts';
import { type Stretch, scaled } from '../model/timeline.ts';
import { NO_SERVICE, nameOf } from '../tree/span-name.tsx';
import { TreeDetails } from '../tree/tree-controls.tsx';
import { SpanEvents, SpanLinks } from './span-lists.tsx';
import { SpanOverview, type SpanTabProps } from './span-overview.tsx';

interface SpanTab {
  /** What `tab` is in the URL. */
  readonly name: string;
  readonly title: string;
  /** How many things the tab holds. A span with none does not get the tab. */
  countOf?(node: SpanTabProps['node']): number;
  readonly Component: ComponentType<SpanTabProps>;
}

const spanTabs: readonly [SpanTab, ...SpanTab[]] = [
  { name: '', title: 'Overview', Component: SpanOverview },
  { name: 'events', title: 'Events', countOf: ({ span }) => span.events.length, Component: SpanEvents },
  { name: 'links', title: 'Links', countOf: ({ span }) => span.links.length, Component: SpanLinks },
];

export interface SpanDetailsProps extends SpanTabProps {
  onZoom(view: Stretch): void;
  onClose(): void;
}

export function SpanDetails({ onZoom, onClose, ...props }: SpanDetailsProps): ReactNode {
  const { node } = props;
  const [wanted] = useUrlParam('tab');
  const here = useHrefHere();
  const offered = spanTabs.filter(({ countOf }) => countOf?.(node) !== 0);
  const current = offered.find(({ name }) => name === wanted) ?? spanTabs[0];
  const title = (
    <>
      <Swatch color={serviceColor(node.span.service_name)} />{' '}
      <span className="px-0.5">{nameOf(node.span)}</span>{' '}
      <span className="font-normal text-faint">{node.span.service_name ?? NO_SERVICE}</span>
    </>
  );
  const tabs = offered.map((tab) => ({
    label: (
      <>
        {tab.title} {tab.countOf && <Badge>{formatCount(tab.countOf(node))}</Badge>}
      </>
    ),
    href: here({ tab: tab.name }),
    isCurrent: tab === current,
  }));
  return (
    <TreeDetails
      label="Span details"
      title={title}
      actions={
        <IconButton icon={ScanSearch} label="Zoom to this span" onClick={() => onZoom(scaled(node, 1.1))} />
      }
      onClose={onClose}
    >
      <div className="sticky top-0 z-10 bg-surface">
        <Tabs label="Parts of the span" tabs={tabs} />
      </div>
      <div className="flex flex-col gap-3 p-3">
        <current.Component {...props} />
      </div>
    </TreeDetails>
  );
}
