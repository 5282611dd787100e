import clsx from 'clsx';
import { ChevronRight, ScrollText } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { buttonClass } from '../../components/button.tsx';
import { formatDuration } from '../../format/numbers.ts';
import { formatClock } from '../../format/times.ts';
import { periodParams } from '../../state/time-range.ts';
import { useHref, usePathPart } from '../../state/url.ts';
import { levelLook } from './levels.ts';
import { LogDetails, TraceLink } from './log-details.tsx';
import { cellText, messageOf, timeMsOf, traceIdOf, withKeys } from './log-values.ts';

export interface LogLinesProps {
  readonly logs: readonly Log[];
  /** The stream of logs that they came from. By default, `logs`. */
  readonly stream?: string;
  /** Shows each time as an offset from this one, such as a trace's start. */
  readonly startMs?: number;
  /** The id of a log that stands out. */
  readonly current?: string;
  readonly label?: string;
}

/** On the Logs page, a log opens at the top of this much time before it. */
const REACH_MS = 5 * 60_000;

/** For up to some hundreds of logs, each of which opens to its details. */
export function LogLines({ logs, label = 'Logs', current, ...shared }: LogLinesProps): ReactNode {
  const hasServices = logs.some(({ service_name }) => service_name !== logs[0]?.service_name);
  return (
    <ul aria-label={label} className="@container text-sm">
      {withKeys(logs).map(({ key, log }) => (
        <LogLine
          key={key}
          log={log}
          isCurrent={key === `${current} 0`}
          hasService={hasServices}
          {...shared}
        />
      ))}
    </ul>
  );
}

function LogLine(
  props: Pick<LogLinesProps, 'stream' | 'startMs'> & { log: Log; isCurrent: boolean; hasService: boolean },
): ReactNode {
  const { log, stream = '', startMs, isCurrent, hasService } = props;
  const [isOpen, setOpen] = useState(false);
  const offsetMs =
    startMs === undefined ? undefined : Math.round(Number(log.time_ns) / 1e3 - startMs * 1e3) / 1e3;
  return (
    <li aria-current={isCurrent || undefined}>
      <button
        type="button"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
        className={clsx(
          'flex w-full items-start gap-x-2.5 px-2 py-0.75 text-left font-mono @max-md:flex-wrap',
          isCurrent ? 'bg-accent-wash' : 'hover:bg-wash',
        )}
      >
        <ChevronRight
          size={12}
          className={clsx('mt-0.75 -mr-1 shrink-0 text-faint', isOpen && 'rotate-90')}
        />
        <span className="min-w-[8ch] shrink-0 text-faint">
          {offsetMs === undefined
            ? formatClock(timeMsOf(log), 'ms')
            : `${offsetMs > 0 ? '+' : ''}${formatDuration(offsetMs)}`}
        </span>
        <span className={clsx('w-[5ch] shrink-0 truncate uppercase', levelLook(log.level).textClass)}>
          {log.level}
        </span>
        {hasService && (
          <span className="w-[16ch] @3xl:w-[22ch] shrink-0 truncate text-soft">{log.service_name}</span>
        )}
        <span className="wrap-anywhere line-clamp-3 min-w-0 flex-1 whitespace-pre-wrap @max-md:basis-full @max-md:pl-4.5">
          {cellText(messageOf(log))}
        </span>
      </button>
      {isOpen && (
        <div className="border-b py-2 pr-3 pl-6.5">
          <LogDetails log={log} stream={stream}>
            <Jumps log={log} stream={stream} />
          </LogDetails>
        </div>
      )}
    </li>
  );
}

function Jumps({ log, stream }: { log: Log; stream: string }): ReactNode {
  const href = useHref();
  const isOnItsTrace = usePathPart(1) === traceIdOf(log);
  const ms = timeMsOf(log);
  const period = periodParams({ startMs: ms - REACH_MS, endMs: ms + 1 });
  return (
    <>
      {!isOnItsTrace && <TraceLink log={log} />}
      <Link
        to={href('/logs', { ...period, stream, service: log.service_name, log: log.id })}
        className={buttonClass()}
      >
        <ScrollText size={14} /> Open in Logs
      </Link>
    </>
  );
}
