import { Graph, layout } from '@dagrejs/dagre';
import clsx from 'clsx';
import { type ReactNode, useMemo, useState } from 'react';
import { Link } from 'wouter';
import type { Dependency, DependencyList, Service } from '../../../shared/services/service-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { serviceColor, tints } from '../../charts/colors.ts';
import { Swatch } from '../../components/badge.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { formatDuration, formatPercent, formatRate } from '../../format/numbers.ts';
import { useTimeRange } from '../../state/time-range.ts';
import { useHref, useUrlParam } from '../../state/url.ts';
import { healthOf, healthText, servicePath } from './traffic.ts';

interface Point {
  readonly x: number;
  readonly y: number;
}

const box = { width: 184, height: 50 };
const edgeColors = { ok: tints.muted, warn: tints.warn, danger: tints.danger };

export default function ServiceMap({ services }: { services: readonly Service[] }): ReactNode {
  const [stream] = useUrlParam('stream');
  const query = useApi<DependencyList>('/api/v1/services/dependencies', { ...useTimeRange().params, stream });
  const noCalls = (
    <Empty title="No service calls another">A call is a span whose parent belongs to another service.</Empty>
  );
  return (
    <Loaded query={query} empty={({ dependencies }) => dependencies.length === 0 && noCalls}>
      {({ dependencies }) => <Drawing services={services} calls={dependencies} stream={stream} />}
    </Loaded>
  );
}

function Drawing(props: {
  services: readonly Service[];
  calls: readonly Dependency[];
  stream: string;
}): ReactNode {
  const { services, calls, stream } = props;
  const { width, height, nodes, edges } = useMemo(() => arrange(services, calls), [services, calls]);
  const [active, setActive] = useState<string>();
  const href = useHref();
  return (
    <div className="overflow-x-auto">
      <div className="relative mx-auto" style={{ width, height }}>
        <svg
          role="img"
          aria-label="Calls between services"
          width={width}
          height={height}
          className="absolute"
        >
          {edges.map(({ call, points }) => {
            const color = edgeColors[healthOf(call)];
            const isFaded = active !== undefined && active !== call.source && active !== call.target;
            return (
              <g key={JSON.stringify([call.source, call.target])} opacity={isFaded ? 0.2 : 1} fill={color}>
                <title>{`${call.source} calls ${call.target}: ${formatRate(call.request_rate)}, ${formatPercent(call.error_ratio)} errors, p95 ${formatDuration(call.p95_ms)}`}</title>
                <path d={curveThrough(points)} fill="none" stroke={color} strokeWidth={1.5} />
                <path d={arrowAt(points)} />
              </g>
            );
          })}
        </svg>
        {nodes.map(({ name, service, x, y }) => (
          <Link
            key={name}
            to={href(servicePath(name), { stream })}
            onPointerEnter={() => setActive(name)}
            onPointerLeave={() => setActive(undefined)}
            className={clsx(
              'absolute flex flex-col justify-center rounded-lg border bg-raised px-2.5 hover:bg-wash',
              healthOf(service) === 'danger' ? 'border-danger' : 'border-edge',
            )}
            style={{ left: x - box.width / 2, top: y - box.height / 2, ...box }}
          >
            <span className="flex items-center gap-1.5 font-medium">
              <Swatch color={serviceColor(name)} />
              <span className="truncate">{name}</span>
            </span>
            <span className="flex justify-between text-faint text-sm tabular-nums">
              <span>{formatRate(service.request_rate)}</span>
              <span className={healthText[healthOf(service)]}>{formatPercent(service.error_ratio)}</span>
              <span>{formatDuration(service.p95_ms)}</span>
            </span>
          </Link>
        ))}
      </div>
    </div>
  );
}

interface Arrangement {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (Point & { name: string; service: Service })[];
  readonly edges: readonly { call: Dependency; points: readonly Point[] }[];
}

/** Nodes go by number, since a service may have any name, and in name order, so that they keep their places. */
function arrange(services: readonly Service[], calls: readonly Dependency[]): Arrangement {
  const linked = new Set(calls.flatMap(({ source, target }) => [source, target]));
  const shown = services
    .flatMap((service) =>
      service.name !== null && linked.has(service.name) ? [{ name: service.name, service }] : [],
    )
    .sort((a, b) => a.name.localeCompare(b.name));
  const ids = new Map(shown.map(({ name }, index) => [name, String(index)]));
  const links = calls
    .map((call) => ({ call, from: ids.get(call.source) ?? '', to: ids.get(call.target) ?? '' }))
    .filter(({ from, to }) => from && to && from !== to)
    .sort((a, b) => +a.from - +b.from || +a.to - +b.to);
  const graph = new Graph().setGraph({ rankdir: 'LR', nodesep: 16, ranksep: 48, marginx: 12, marginy: 12 });
  for (const id of ids.values()) graph.setNode(id, { ...box });
  for (const { from, to } of links) graph.setEdge(from, to, {});
  layout(graph);
  const centreOf = (id: string | undefined): Point => graph.node(id ?? '');
  return {
    width: Math.max(0, graph.graph().width),
    height: Math.max(0, graph.graph().height),
    nodes: shown.map((node) => ({ ...centreOf(ids.get(node.name)), ...node })),
    edges: links.map(({ call, from, to }) => {
      const [start, end] = [centreOf(from), centreOf(to)];
      const reach = (Math.sign(end.x - start.x) * box.width) / 2;
      // Of a call that skips a column, dagre's inner points steer clear of the boxes between.
      const inner: Point[] = graph.edge(from, to).points.slice(2, -2);
      const between = inner
        .filter((_, index) => index % 2 === 0)
        .flatMap(({ x, y }) => [
          { x: x - reach, y },
          { x: x + reach, y },
        ]);
      return {
        call,
        points: [{ x: start.x + reach, y: start.y }, ...between, { x: end.x - reach, y: end.y }],
      };
    }),
  };
}

/** Leaves and reaches each point level. */
function curveThrough(points: readonly Point[]): string {
  const parts = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
  });
  return parts.join('');
}

function arrowAt(points: readonly Point[]): string {
  const [before, tip] = points.slice(-2);
  return before && tip ? `M${tip.x},${tip.y}l${Math.sign(before.x - tip.x) * 6},-3.5v7z` : '';
}
