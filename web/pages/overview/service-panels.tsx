import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Dependency, DependencyList, OperationList } from '../../../shared/services/service-schemas.ts';
import type { TracePage, TraceSummary } from '../../../shared/traces/trace-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { serviceColor } from '../../charts/colors.ts';
import { Badge, Swatch } from '../../components/badge.tsx';
import { Panel } from '../../components/layout.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { type Column, Table } from '../../components/table.tsx';
import { formatCount, formatDuration } from '../../format/numbers.ts';
import { formatTime } from '../../format/times.ts';
import { type Params, useHref } from '../../state/url.ts';
import { servicePath } from './traffic.ts';
import { trafficColumns } from './traffic-columns.tsx';

interface PanelProps {
  readonly service: string;
  /** The time range and the stream. */
  readonly params: Params;
}

const nameClass = 'w-full max-w-0 min-w-40';
const failedSpans = 'status:error';

const traceColumns: readonly Column<TraceSummary>[] = [
  {
    title: 'Trace',
    className: nameClass,
    cell: (trace) => <p className="truncate">{trace.operation_name}</p>,
  },
  {
    title: 'Started',
    className: 'whitespace-nowrap text-soft tabular-nums',
    cell: (trace) => formatTime(trace.start_time),
  },
  { title: 'Duration', isNumber: true, cell: (trace) => formatDuration(trace.duration_ms) },
  {
    title: 'Failed spans',
    isNumber: true,
    cell: (trace) => (
      <Badge tone="danger">{`${formatCount(trace.error_count)} of ${formatCount(trace.span_count)}`}</Badge>
    ),
  },
];

export function FailedTraces({ service, params }: PanelProps): ReactNode {
  const query = useApi<TracePage>('/api/v1/traces', { ...params, service, q: failedSpans, limit: 10 });
  const href = useHref();
  const { stream } = params;
  const all = (
    <Link to={href('/traces', { service, q: failedSpans, stream })} className="link text-sm">
      See all
    </Link>
  );
  return (
    <Panel title="Latest failures" note="Traces in which this service failed" actions={all} flush>
      <Loaded
        query={query}
        empty={({ traces }) => traces.length === 0 && <Empty title="Nothing failed" icon={CircleCheck} />}
      >
        {({ traces }) => (
          <Table
            label="Latest failures"
            rows={traces}
            columns={traceColumns}
            keyOf={(trace) => trace.trace_id}
            hrefOf={(trace) =>
              href(`/traces/${trace.trace_id}`, { stream, at: Date.parse(trace.start_time) })
            }
          />
        )}
      </Loaded>
    </Panel>
  );
}

type Operation = OperationList['operations'][number];

const operationColumn: Column<Operation> = {
  title: 'Operation',
  className: nameClass,
  sortBy: ({ name }) => name,
  cell: ({ name, span_kind }) => (
    <span className="flex items-center gap-2">
      <span title={name} className="truncate">
        {name}
      </span>
      <Badge>{span_kind}</Badge>
    </span>
  ),
};

export function Operations({ service, params }: PanelProps): ReactNode {
  const query = useApi<OperationList>(`/api/v1${servicePath(service)}/operations`, params);
  const href = useHref();
  return (
    <Panel title="Operations" flush>
      <Loaded
        query={query}
        empty={({ operations }) => operations.length === 0 && <Empty title="No operations" />}
      >
        {({ operations }) => (
          <div className="max-h-100 overflow-y-auto">
            <Table
              label="Operations"
              rows={operations}
              columns={[operationColumn, ...trafficColumns<Operation>()]}
              keyOf={({ name, span_kind }) => `${span_kind} ${name}`}
              hrefOf={({ name }) => href('/traces', { service, operation: name, stream: params.stream })}
            />
          </div>
        )}
      </Loaded>
    </Panel>
  );
}

export function Calls({ service, params }: PanelProps): ReactNode {
  const query = useApi<DependencyList>('/api/v1/services/dependencies', params);
  const href = useHref();
  const ownOf = ({ dependencies }: DependencyList): Dependency[] =>
    dependencies.filter(({ source, target }) => source === service || target === service);
  const peerOf = ({ source, target }: Dependency): string => (source === service ? target : source);
  const peerColumn: Column<Dependency> = {
    title: 'Service',
    className: nameClass,
    sortBy: peerOf,
    cell: (call) => (
      <span className="flex items-center gap-2">
        <span className="w-8 shrink-0 font-normal text-faint text-sm">
          {call.source === service ? 'to' : 'from'}
        </span>
        <Swatch color={serviceColor(peerOf(call))} />
        <span className="truncate">{peerOf(call)}</span>
      </span>
    ),
  };
  return (
    <Panel title="Calls" flush>
      <Loaded
        query={query}
        empty={(list) => ownOf(list).length === 0 && <Empty title="No calls to or from another service" />}
      >
        {(list) => (
          <Table
            label="Calls"
            sortParam="calls"
            rows={ownOf(list)}
            columns={[peerColumn, ...trafficColumns<Dependency>()]}
            keyOf={({ source, target }) => JSON.stringify([source, target])}
            hrefOf={(call) => href(servicePath(peerOf(call)), { stream: params.stream })}
          />
        )}
      </Loaded>
    </Panel>
  );
}
