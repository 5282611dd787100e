import { Play, Square } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { displays } from '../../../shared/saved/vocabulary.ts';
import { Button } from '../../components/button.tsx';
import { Checkbox } from '../../components/form.tsx';
import { Page } from '../../components/layout.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { type EditorHandle, QueryEditor, runKeys } from '../../editor/query-editor.tsx';
import { sqlLanguage } from '../../editor/sql-language.ts';
import { Browser } from '../../saved/browser.tsx';
import { SaveButtons } from '../../saved/save-buttons.tsx';
import { useUrlView } from '../../saved/use-url-view.ts';
import { setUrlParams } from '../../state/url.ts';
import { Estimate, useEstimate } from './estimate.tsx';
import { QueryOptions, useRequest } from './query-options.tsx';
import { SchemaTree } from './schema-tree.tsx';
import { SqlResults } from './sql-results.tsx';
import { useSqlRun } from './use-sql-run.ts';

export default function SqlPage(): ReactNode {
  const { view, draft, setDraft } = useUrlView('sql', displays);
  const request = useRequest(view.query);
  const isAllTime = request.start_time === undefined;
  const run = useSqlRun(request);
  const estimate = useEstimate({ ...request, sql: draft });
  const editor = useRef<EditorHandle>(null);
  const isEdited = draft !== view.query;
  const error = (isEdited ? undefined : run.error) ?? estimate.error;

  const actions = (
    <>
      <Checkbox
        label="All time"
        checked={isAllTime}
        onChange={({ target }) => setUrlParams({ range: target.checked ? 'all' : null })}
      />
      {!isAllTime && <TimePicker />}
    </>
  );
  return (
    <Page title="SQL" actions={actions} fills>
      <div className="flex min-h-0 flex-1">
        <Browser language="sql" title="Schema">
          {(filter) => <SchemaTree filter={filter} onPick={(name) => editor.current?.insert(name)} />}
        </Browser>
        <div className="flex min-w-0 flex-1 flex-col">
          <div className="flex flex-col gap-2 border-b p-2">
            <QueryEditor
              ref={editor}
              label="SQL query"
              hint="SELECT service_name, count(*) FROM logs GROUP BY 1"
              className="max-h-[40vh] min-h-34"
              language={sqlLanguage}
              value={draft}
              error={error?.message}
              onChange={setDraft}
              onRun={run.start}
            />
            <div className="flex items-center gap-1">
              {/* One button, so that it keeps the focus. */}
              <Button
                look={run.isRunning ? 'danger' : 'primary'}
                icon={run.isRunning ? Square : Play}
                title={run.isRunning ? undefined : runKeys}
                className="w-20"
                disabled={!run.isRunning && draft.trim() === ''}
                onClick={run.isRunning ? run.cancel : () => run.start(draft)}
              >
                {run.isRunning ? 'Cancel' : 'Run'}
              </Button>
              <div className="flex min-w-0 flex-1 pl-1">
                <Estimate estimate={estimate} />
              </div>
              <QueryOptions />
              <SaveButtons view={{ ...view, query: draft }} />
            </div>
          </div>
          <SqlResults
            {...{ view, run }}
            onShowError={isEdited ? undefined : () => editor.current?.showError()}
          />
        </div>
      </div>
    </Page>
  );
}
