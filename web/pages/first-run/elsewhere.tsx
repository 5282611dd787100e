import { ArrowRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { buttonClass } from '../../components/button.tsx';
import { plural } from '../../format/numbers.ts';
import { formatTime } from '../../format/times.ts';
import { refresh } from '../../state/time-range.ts';
import { useJump } from './use-jump.ts';
import type { Holding } from './whereabouts.ts';

const MAX_SHOWN = 8;

const rowNames: Readonly<Record<Holding['kind'], string>> = {
  traces: 'span',
  logs: 'log line',
  json: 'event',
  metrics: 'metric point',
};

/** The streams that do have data, each with a way to its newest rows. */
export function Elsewhere({ holdings }: { holdings: readonly Holding[] }): ReactNode {
  const jump = useJump();
  return (
    <ul aria-label="Streams with data" className="divide-y rounded-lg border">
      {holdings.slice(0, MAX_SHOWN).map((holding) => (
        <li key={holding.name} className="flex items-center gap-3 px-3 py-2">
          <div className="min-w-0 flex-1">
            <p className="truncate font-medium">{holding.name}</p>
            <p className="text-faint">
              {plural(holding.rows, rowNames[holding.kind])}, the newest from{' '}
              {formatTime(holding.latestMs, 'minute')}
            </p>
          </div>
          <Link
            to={jump(holding)}
            onClick={refresh}
            aria-label={`Show ${holding.name}`}
            className={buttonClass()}
          >
            Show <ArrowRight size={14} />
          </Link>
        </li>
      ))}
      {holdings.length > MAX_SHOWN && (
        <li className="px-3 py-2">
          <Link to="/settings" className="link">
            {plural(holdings.length - MAX_SHOWN, 'more stream')}
          </Link>
        </li>
      )}
    </ul>
  );
}
