import { useQuery } from '@tanstack/react-query';
import { Columns3, Rows3 } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { Log, LogContext } from '../../../shared/logs/log-schemas.ts';
import { api } from '../../api/client.ts';
import { Button, CopyButton, IconButton } from '../../components/button.tsx';
import { SidePanel } from '../../components/overlays.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { formatTime } from '../../format/times.ts';
import type { Entry } from '../../search/entries.ts';
import { addFilter } from '../../search/filters.ts';
import { useUrlParam } from '../../state/url.ts';
import { levelLook } from './levels.ts';
import { LogDetails, TraceLink } from './log-details.tsx';
import { timeMsOf } from './log-values.ts';
import { matchPattern } from './matches.ts';
import { Surroundings } from './surroundings.tsx';
import { type LogView, selectLog, setSearch, toggleColumn } from './use-log-view.ts';

const PATH = '/api/v1/logs/context';

/** The selected log's details. One that is not in the list, as a link or a filter may leave it, is fetched. */
export function LogPanel({ view, logs }: { view: LogView; logs: readonly Log[] | undefined }): ReactNode {
  const { stream, selected } = view;
  const listed = useMemo(() => logs?.find(({ id }) => id === selected), [logs, selected]);
  const params = { stream, id: selected, before: 0, after: 0 };
  const query = useQuery({
    queryKey: [PATH, 'one', params],
    queryFn: async ({ signal }) => (await api<LogContext>(PATH, { params, signal })).log,
    // A log never changes, so one that was listed stays when the list moves on.
    initialData: listed,
    staleTime: Number.POSITIVE_INFINITY,
    enabled: logs !== undefined && !listed,
  });
  const log = query.data;
  const title = log ? (
    <>
      {log.level && (
        <span className={`mr-2 font-mono text-sm uppercase ${levelLook(log.level).textClass}`}>
          {log.level}
        </span>
      )}
      <span className="tabular-nums">{formatTime(timeMsOf(log), 'ms')}</span>
    </>
  ) : (
    'Log'
  );
  const close = (): void => {
    selectLog(null);
    document.querySelector<HTMLElement>('[role=listbox][aria-label=Logs]')?.focus({ preventScroll: true });
  };
  const copy = log && <CopyButton text={JSON.stringify(log, null, 2)} label="Copy as JSON" />;
  return (
    <SidePanel label="Log details" title={title} actions={copy} onClose={close} className="2xl:w-140">
      <Loaded query={query}>
        {(found) =>
          found ? (
            <Body key={found.id} view={view} log={found} />
          ) : (
            <Empty title="This log was not found">It may have been deleted, or be in another stream.</Empty>
          )
        }
      </Loaded>
    </SidePanel>
  );
}

function Body({ view, log }: { view: LogView; log: Log }): ReactNode {
  const { stream, q, columns } = view;
  const [around, setAround] = useUrlParam('around');
  const columnButton = ({ label, field }: Entry): ReactNode =>
    field !== undefined && (
      <IconButton
        icon={Columns3}
        label={`Show ${label} as a column`}
        aria-pressed={columns.some(({ name }) => name === field)}
        onClick={() => toggleColumn(view, field)}
      />
    );
  return (
    <div className="p-3">
      <LogDetails
        log={log}
        stream={stream}
        pattern={matchPattern(q)}
        onFilter={(filter) => setSearch(addFilter(q, filter))}
        actionsOf={columnButton}
      >
        <TraceLink log={log} />
        <Button icon={Rows3} onClick={() => setAround(log.service_name ? 'service' : 'all')}>
          Surrounding lines
        </Button>
      </LogDetails>
      {around && <Surroundings view={view} log={log} scope={around} onScope={setAround} />}
    </div>
  );
}
