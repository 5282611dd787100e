import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { savedLimits } from '../../../shared/limits.ts';
import type { Dashboard, View } from '../../../shared/saved/saved-schemas.ts';
import { type Language, languages } from '../../../shared/saved/vocabulary.ts';
import { Button } from '../../components/button.tsx';
import { Input, Segmented, Select } from '../../components/form.tsx';
import { FormDialog } from '../../components/form-dialog.tsx';
import { Empty } from '../../components/states.tsx';
import { logqlLanguage } from '../../editor/logql-language.ts';
import { promqlLanguage } from '../../editor/promql-language.ts';
import { QueryEditor, runKeys } from '../../editor/query-editor.tsx';
import { sqlLanguage } from '../../editor/sql-language.ts';
import { useLanguage } from '../../editor/use-language.ts';
import { LookControls } from '../../results/result-controls.tsx';
import { languageNames } from '../../results/units.ts';
import { useResult } from '../../results/use-result.ts';
import { newPanel, putPanel, sizeFor } from '../../saved/edits.ts';
import { useSavedQueries } from '../../saved/saved-list.tsx';
import { useEdit } from '../../saved/use-edit.ts';
import { StreamPicker } from '../../search/stream-picker.tsx';
import { PanelBody } from './panel-body.tsx';

const definitions = { sql: () => sqlLanguage, promql: promqlLanguage, logql: logqlLanguage };

const examples: Readonly<Record<Language, string>> = {
  sql: 'SELECT date_bin(INTERVAL :step SECOND, p_timestamp), count(*) FROM logs GROUP BY 1',
  promql: 'sum by (service_name) (rate(lakelet_spans_total[$__rate_interval]))',
  logql: 'sum by (detected_level) (count_over_time({service_name=~".+"}[$__interval]))',
};

const blank: View = { language: 'sql', query: '', stream: null, display: 'line', unit: 'none' };

export interface PanelEditorProps {
  readonly dashboard: Dashboard;
  /** With any id that no panel has, it adds one. */
  readonly panelId: string;
  onClose(): void;
}

export default function PanelEditor({ dashboard, panelId, onClose }: PanelEditorProps): ReactNode {
  const [existing] = useState(dashboard.panels.find(({ id }) => id === panelId));
  const [panel, setPanel] = useState(existing ?? newPanel('', blank));
  const update = (fields: Partial<typeof panel>): void => setPanel((current) => ({ ...current, ...fields }));
  const { language, query, stream, display, unit } = panel;
  const [ran, setRan] = useState<View>(panel);
  const preview = { ...ran, display, unit };
  const { error } = useResult(preview, false);
  const extension = useLanguage(definitions[language], stream);
  const saved = useSavedQueries().data?.queries ?? [];
  const { change, seen } = useEdit(dashboard);

  function startFrom(savedId: string): void {
    const source = saved.find(({ id }) => id === savedId);
    if (!source) return;
    const { name, language, query, stream, display, unit } = source;
    update({ title: panel.title || name, language, query, stream, display, unit });
  }

  const save = (): void =>
    change.mutate(putPanel(existing ? panel : { ...panel, ...sizeFor(panel) }, seen), { onSuccess: onClose });
  return (
    <FormDialog
      title={existing ? 'Edit the panel' : 'Add a panel'}
      action="Save"
      className="w-240"
      onSubmit={save}
      {...{ change, onClose }}
    >
      <div className="flex flex-wrap gap-2">
        <Input
          required
          aria-label="Title"
          placeholder="Title"
          className="flex-1 basis-48"
          maxLength={savedLimits.maxNameLength}
          value={panel.title}
          onChange={({ target }) => update({ title: target.value })}
        />
        <Segmented
          label="Language"
          value={language}
          choices={languages.map((value) => ({ value, label: languageNames[value] }))}
          onChange={(next) => update({ language: next, stream: null })}
        />
        {language !== 'sql' && (
          <StreamPicker
            signal={language === 'promql' ? 'metrics' : 'logs'}
            value={stream ?? ''}
            onChange={(name) => update({ stream: name || null })}
          />
        )}
        {saved.length > 0 && (
          <Select
            aria-label="Copy a saved query"
            className="w-44"
            value=""
            choices={[
              { value: '', label: 'Copy a saved query…' },
              ...saved.map((one) => ({
                value: one.id,
                label: `${one.name} (${languageNames[one.language]})`,
              })),
            ]}
            onChange={startFrom}
          />
        )}
      </div>
      <QueryEditor
        label="Query"
        hint={examples[language]}
        className="max-h-56 min-h-24"
        language={extension}
        value={query}
        error={query === ran.query ? error?.message : undefined}
        onChange={(text) => update({ query: text })}
        onRun={(text) => setRan({ ...panel, query: text })}
      />
      <div className="flex flex-wrap gap-2">
        <Button icon={Play} title={runKeys} className="mr-auto" onClick={() => setRan(panel)}>
          Preview
        </Button>
        <LookControls look={panel} onChange={update} />
      </div>
      <div className="flex h-60 flex-col overflow-clip rounded-lg border bg-surface pt-2">
        {ran.query.trim() ? (
          <PanelBody view={preview} label="Preview" sortParam="order" />
        ) : (
          <Empty title="No preview yet" icon={Play}>
            The query reads the dashboard's time range. Press {runKeys} to try it.
          </Empty>
        )}
      </div>
    </FormDialog>
  );
}
