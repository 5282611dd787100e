import { useQuery } from '@tanstack/react-query';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import type { encodeExplanation } from '../../../shared/query/encode-explanation.ts';
import { api } from '../../api/client.ts';
import { Popover } from '../../components/overlays.tsx';
import { formatBytes, formatCount, formatDollars } from '../../format/numbers.ts';
import { QUERY_PATH, type SqlRequest } from '../../results/run-sql.ts';
import { useSettled } from '../../state/use-settled.ts';
import { engineNames } from './query-options.tsx';

type Explanation = ReturnType<typeof encodeExplanation>;

export interface Estimated {
  readonly data?: Explanation;
  readonly error?: Error | null;
}

const TYPING_PAUSE_MS = 700;

/** What a query would read, asked whenever typing pauses. That runs nothing, and so checks the query for free. */
export function useEstimate(request: SqlRequest): Estimated {
  const settled = useSettled(request.sql, TYPING_PAUSE_MS);
  const isCurrent = settled === request.sql && settled.trim() !== '';
  const [path, body] = [`${QUERY_PATH}/explain`, { ...request, sql: settled }];
  const { data, error } = useQuery<Explanation>({
    queryKey: [path, settled, body],
    queryFn: ({ signal }) => api(path, { body, signal }),
    placeholderData: (last, query) => (query?.queryKey[1] === settled ? last : undefined),
    enabled: isCurrent,
    retry: false,
  });
  return isCurrent ? { data, error } : {};
}

export function Estimate({ estimate: { data, error } }: { estimate: Estimated }): ReactNode {
  if (error)
    return (
      <p title={error.message} className="truncate px-1 text-danger text-sm">
        {error.message}
      </p>
    );
  if (!data) return null;
  const { engine, bytes, estimated_price_usd: price } = data;
  const children = (
    <span className={clsx('truncate', price > 0 ? 'text-warn' : 'font-normal')}>
      Reads up to {formatBytes(bytes)} on {engineNames[engine]},{' '}
      {price > 0 ? `for ${formatDollars(price)}` : 'free'}
    </span>
  );
  const button = { look: 'quiet', title: 'Explain', className: 'min-w-0 shrink!', children } as const;
  return (
    <Popover label="Explain" button={button} className="w-76 p-3">
      {() => <Explained {...data} />}
    </Popover>
  );
}

function Explained({ explanation, files, bytes, cached_bytes, estimated_price_usd }: Explanation): ReactNode {
  const facts = [
    ['Files in the tables', formatCount(files.total)],
    ['Skipped by partition', formatCount(files.pruned_by_partition)],
    ['Skipped by statistics', formatCount(files.pruned_by_statistics)],
    ['Skipped by index', formatCount(files.pruned_by_index)],
    ['Answered by aggregates', formatCount(files.answered_by_aggregates)],
    ['Files to read', formatCount(files.to_read)],
    ['Their size', formatBytes(bytes)],
    ['Of that, on disk', formatBytes(cached_bytes)],
    ['Price, at most', formatDollars(estimated_price_usd)],
  ];
  return (
    <>
      <p className="mb-2">{explanation}</p>
      <dl className="text-sm">
        {facts.map(([name, value]) => (
          <div key={name} className="flex justify-between gap-4 border-t py-1">
            <dt className="text-faint">{name}</dt>
            <dd className="tabular-nums">{value}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
