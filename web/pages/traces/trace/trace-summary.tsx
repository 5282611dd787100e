import { CircleAlert } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { serviceColor } from '../../../charts/colors.ts';
import { Badge, Swatch } from '../../../components/badge.tsx';
import { formatCount, formatDuration, plural } from '../../../format/numbers.ts';
import { formatTime } from '../../../format/times.ts';
import { failureOf } from '../model/failures.ts';
import { isSkewed, type SpanNode, type SpanTree } from '../model/span-tree.ts';
import { NO_SERVICE } from '../tree/span-name.tsx';

export interface TraceSummaryProps {
  readonly tree: SpanTree;
  /** Where its failure began. */
  readonly origin: SpanNode | undefined;
  onShow(node: SpanNode): void;
}

export function TraceSummary({ tree, origin, onShow }: TraceSummaryProps): ReactNode {
  const { service_name, start_time } = tree.root.span;
  const { services, flaws } = useMemo(() => surveyOf(tree), [tree]);
  const facts = {
    Service: (
      <>
        <Swatch color={serviceColor(service_name)} /> {service_name ?? NO_SERVICE}
      </>
    ),
    Started: formatTime(start_time, 'ms'),
    Duration: formatDuration(tree.durationMs),
    Spans: formatCount(tree.nodes.length),
    Services: formatCount(services),
  };
  return (
    <div className="flex shrink-0 flex-wrap items-center gap-x-6 gap-y-2 px-4 pt-2.5 pb-1">
      <dl className="flex min-w-0 gap-x-6">
        {Object.entries(facts).map(([label, value]) => (
          <div key={label} className="max-w-56 shrink-0 first:min-w-0 first:shrink">
            <dt className="text-faint text-xs">{label}</dt>
            <dd className="truncate font-medium tabular-nums">{value}</dd>
          </div>
        ))}
      </dl>
      {flaws.length > 0 && (
        <p className="flex flex-wrap gap-1">
          {flaws.map((flaw) => (
            <Badge key={flaw} tone="warn">
              {flaw}
            </Badge>
          ))}
        </p>
      )}
      {origin && (
        <div className="flex min-w-0 flex-[1_1_18rem] lg:justify-end">
          <button
            type="button"
            onClick={() => onShow(origin)}
            className="flex h-8 min-w-0 max-w-160 items-center gap-2 rounded-md bg-danger-wash px-2.5 text-danger hover:underline"
          >
            <CircleAlert size={14} className="shrink-0" />
            <span className="truncate">
              <span className="font-medium">
                The failure began in {origin.span.service_name ?? NO_SERVICE}:
              </span>{' '}
              {failureOf(origin.span).headline}
            </span>
          </button>
        </div>
      )}
    </div>
  );
}

function surveyOf({ nodes }: SpanTree): { services: number; flaws: string[] } {
  const counts = [
    [nodes.filter(({ detached }) => detached === 'orphan').length, 'with a missing parent'],
    [nodes.filter(({ detached }) => detached === 'cycle').length, 'in a cycle'],
    [nodes.filter(isSkewed).length, 'moved for clock skew'],
  ] as const;
  return {
    services: new Set(nodes.map(({ span }) => span.service_name)).size,
    flaws: counts.flatMap(([count, what]) => (count > 0 ? `${plural(count, 'span')} ${what}` : [])),
  };
}
