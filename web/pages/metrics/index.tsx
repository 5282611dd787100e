import { ChartLine, Play } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import type { View } from '../../../shared/saved/saved-schemas.ts';
import { Button } from '../../components/button.tsx';
import { Page } from '../../components/layout.tsx';
import { Empty, Loading } from '../../components/states.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { problemIn } from '../../editor/problem.ts';
import { promqlLanguage } from '../../editor/promql-language.ts';
import { type EditorHandle, QueryEditor } from '../../editor/query-editor.tsx';
import { useLanguage } from '../../editor/use-language.ts';
import { formatDuration, plural } from '../../format/numbers.ts';
import { Refusal } from '../../results/refusal.tsx';
import type { Result } from '../../results/result.ts';
import { DownloadCsv, LookControls } from '../../results/result-controls.tsx';
import { ResultView, Warnings } from '../../results/result-view.tsx';
import { useResult } from '../../results/use-result.ts';
import { Browser } from '../../saved/browser.tsx';
import { SaveButtons } from '../../saved/save-buttons.tsx';
import { useUrlView } from '../../saved/use-url-view.ts';
import { StreamPicker } from '../../search/stream-picker.tsx';
import { refresh, useTimeRange } from '../../state/time-range.ts';
import { setUrlParams, useUrlParam } from '../../state/url.ts';
import { MetricList, MetricSummary } from './metric-list.tsx';
import { useCatalog } from './use-catalog.ts';

const displays = ['line', 'area', 'bars', 'table', 'stat'] as const;

export default function MetricsPage(): ReactNode {
  const { view, draft, setDraft } = useUrlView('promql', displays);
  const { query, stream } = view;
  const range = useTimeRange();
  const answer = useResult(view, query !== '');
  const catalog = useCatalog(stream);
  const [chosen] = useUrlParam('metric');
  const metric = catalog.data?.find(({ name }) => name === chosen);
  const language = useLanguage(promqlLanguage, stream);
  const editor = useRef<EditorHandle>(null);
  const error = draft === query ? answer.error?.message : undefined;

  function run(text: string): void {
    setUrlParams({ q: text.trim() && text, ...(!text.includes(chosen) && { metric: null, unit: null }) });
    if (range.last) refresh();
    else if (text === query) void answer.refetch();
  }

  function outcome(): ReactNode {
    if (query === '')
      return (
        <Empty title="Choose a metric, or write PromQL" icon={ChartLine}>
          A click on a metric starts you off with a query that suits its type.
        </Empty>
      );
    if (answer.error) {
      const show = error && problemIn(query, error) ? () => editor.current?.showError() : undefined;
      return <Refusal error={answer.error} onShow={show} />;
    }
    return answer.data ? <Answer view={view} result={answer.data} isBusy={answer.isFetching} /> : <Loading />;
  }

  const actions = (
    <>
      <StreamPicker
        signal="metrics"
        value={stream ?? ''}
        onChange={(name) => setUrlParams({ stream: name })}
      />
      <TimePicker />
    </>
  );
  return (
    <Page title="Metrics" actions={actions} fills>
      <div className="flex min-h-0 flex-1">
        <Browser language="promql" title="Metrics">
          {(filter) => <MetricList {...{ catalog, filter }} />}
        </Browser>
        <div className="flex min-w-0 flex-1 flex-col">
          <div className="flex flex-col gap-2 border-b p-2">
            <div className="flex flex-wrap items-start justify-end gap-1">
              <QueryEditor
                ref={editor}
                label="PromQL query"
                hint="sum by (service_name) (rate(lakelet_spans_total[5m]))"
                className="mr-1 max-h-48 flex-1 basis-96"
                isBrief
                {...{ language, error }}
                value={draft}
                onChange={setDraft}
                onRun={run}
              />
              <div className="flex gap-1 py-0.75">
                <Button look="primary" icon={Play} title="Enter" onClick={() => run(draft)}>
                  Run
                </Button>
                <SaveButtons view={{ ...view, query: draft }} />
              </div>
            </div>
            {metric && <MetricSummary {...{ metric, stream, query }} />}
          </div>
          {outcome()}
        </div>
      </div>
    </Page>
  );
}

function Answer({ view, result, isBusy }: { view: View; result: Result; isBusy: boolean }): ReactNode {
  const { display, unit } = view;
  const hasBoth = display !== 'table' && display !== 'stat' && result.rows.length > 0;
  return (
    <div aria-busy={isBusy} className="flex min-h-0 flex-1 flex-col">
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1 p-2">
        <LookControls look={view} choices={displays} onChange={setUrlParams} />
        <DownloadCsv table={result} />
        <p role="status" className="ml-auto px-1 text-faint text-sm">
          {plural(result.rows.length, 'series', 'series')}
          {result.timeline && ` · a point every ${formatDuration(result.timeline.lagMs)}`}
        </p>
      </div>
      <div className="flex min-h-0 flex-3 flex-col">
        <ResultView label="Result" {...{ result, display, unit }} />
      </div>
      {hasBoth && (
        <div className="flex min-h-0 flex-2 flex-col border-t">
          <ResultView label="Series" display="table" {...{ result, unit }} />
        </div>
      )}
      <Warnings result={result} />
    </div>
  );
}
