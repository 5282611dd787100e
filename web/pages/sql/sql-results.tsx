import { Ban, SquareTerminal } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { View } from '../../../shared/saved/saved-schemas.ts';
import { useApi } from '../../api/queries.ts';
import { Button } from '../../components/button.tsx';
import { Empty } from '../../components/states.tsx';
import { problemIn } from '../../editor/problem.ts';
import { runKeys } from '../../editor/query-editor.tsx';
import { sqlName } from '../../editor/sql-names.ts';
import { formatBytes, formatDollars, formatDuration, formatPercent, plural } from '../../format/numbers.ts';
import { Refusal } from '../../results/refusal.tsx';
import { DownloadCsv, LookControls } from '../../results/result-controls.tsx';
import { ResultView, Warnings } from '../../results/result-view.tsx';
import type { SqlResult } from '../../results/run-sql.ts';
import { setUrlParams } from '../../state/url.ts';
import { engineNames } from './query-options.tsx';
import type { SqlRun } from './use-sql-run.ts';

export function SqlResults(props: { view: View; run: SqlRun; onShowError?: () => void }): ReactNode {
  const { view, run, onShowError } = props;
  const { result, error, isRunning } = run;
  if (error) return <Refusal error={error} onShow={problemIn(view.query, error.message) && onShowError} />;
  if (!result) return isRunning ? <Running /> : <NotRun {...{ view, run }} />;
  return (
    <div aria-busy={isRunning} className="flex min-h-0 flex-1 flex-col">
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1 border-b p-2">
        <LookControls look={view} onChange={setUrlParams} />
        <DownloadCsv table={result} />
        <p role="status" className="ml-auto px-1 text-faint text-sm tabular-nums">
          {isRunning ? 'Running again…' : factsOf(result).join(' · ')}
        </p>
      </div>
      {view.display !== 'table' && <div className="h-2" />}
      <ResultView label="Result" result={result} display={view.display} unit={view.unit} />
      <Warnings result={result} />
    </div>
  );
}

function factsOf(result: SqlResult): string[] {
  const { rows, execution_time_ms, engine, files_scanned, bytes_scanned, price_usd, percentile_error } =
    result;
  return [
    plural(rows.length, 'row'),
    formatDuration(execution_time_ms),
    engineNames[engine],
    `${formatBytes(bytes_scanned)} in ${plural(files_scanned, 'file')}`,
    formatDollars(price_usd),
    ...(percentile_error ? [`percentiles within ${formatPercent(percentile_error)}`] : []),
  ];
}

function Running(): ReactNode {
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    const startMs = Date.now();
    const timer = setInterval(() => setSeconds(Math.round((Date.now() - startMs) / 1000)), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <p aria-busy className="m-auto animate-pulse text-faint tabular-nums">
      {seconds > 0 ? `Running for ${seconds} s…` : 'Running…'}
    </p>
  );
}

function NotRun({ view, run }: { view: View; run: SqlRun }): ReactNode {
  const streams = useApi<{ name: string }[]>('/api/v1/logstream').data?.map(({ name }) => name) ?? [];
  if (run.wasCancelled) return <Empty title="The query was cancelled" icon={Ban} />;
  if (view.query)
    return (
      <Empty title="This query has not run yet" icon={SquareTerminal}>
        A query may be billed, so opening one never starts it. Press Run, or {runKeys}.
      </Empty>
    );
  const stream = streams.includes('logs') ? 'logs' : streams[0];
  const examples = (from: string): ReactNode =>
    Object.entries({
      'Latest rows': [`SELECT *\nFROM ${from}\nORDER BY p_timestamp DESC\nLIMIT 100`, 'table'],
      'Rows over time': [
        `SELECT date_bin(INTERVAL :step SECOND, p_timestamp) AS time, count(*) AS total\nFROM ${from}\nGROUP BY 1\nORDER BY 1`,
        'bars',
      ],
    }).map(([name, [q, display]]) => (
      <Button key={name} onClick={() => setUrlParams({ q, display })}>
        {name}
      </Button>
    ));
  return (
    <Empty title="Every stream is a table" icon={SquareTerminal} action={stream && examples(sqlName(stream))}>
      Write a SELECT in Athena's dialect, and press {runKeys}. It reads only the rows in the time range.
    </Empty>
  );
}
