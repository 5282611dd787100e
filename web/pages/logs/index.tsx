import { Download, PanelLeft, Radio, WrapText } from 'lucide-react';
import { type ReactNode, useState, useSyncExternalStore } from 'react';
import { Button, IconButton } from '../../components/button.tsx';
import { Page, Toolbar } from '../../components/layout.tsx';
import { TimePicker } from '../../components/time-picker.tsx';
import { Facets } from '../../search/facets.tsx';
import { SearchBox } from '../../search/search-box.tsx';
import { StreamPicker } from '../../search/stream-picker.tsx';
import { refresh } from '../../state/time-range.ts';
import { setUrlParams, useUrlParam } from '../../state/url.ts';
import { ColumnPicker } from './column-picker.tsx';
import { ExportDialog } from './export-dialog.tsx';
import { valueColor } from './levels.ts';
import { LiveLogs } from './live-logs.tsx';
import { LogHistogram } from './log-histogram.tsx';
import { LogPanel } from './log-panel.tsx';
import { PagedLogs } from './paged-logs.tsx';
import { type LogView, setSearch, setStream, useLogView } from './use-log-view.ts';

const pinnedFacets = ['level', 'service'];

export default function Logs(): ReactNode {
  const view = useLogView();
  const { stream, q, isLive } = view;
  const [facets, setFacets] = useUrlParam('facets', useIsWide() ? 'shown' : 'hidden');
  const hasFacets = facets === 'shown';
  const Source = isLive ? LiveLogs : PagedLogs;
  const actions = (
    <>
      <Button icon={Radio} aria-pressed={isLive} onClick={() => toggleLive(view)}>
        Live
      </Button>
      <TimePicker />
    </>
  );
  const search = (next: string): void => {
    refresh();
    setSearch(next);
  };
  return (
    <Page title="Logs" actions={actions} fills>
      <Toolbar>
        <Button
          icon={PanelLeft}
          title="Facets"
          aria-label="Facets"
          aria-expanded={hasFacets}
          onClick={() => setFacets(hasFacets ? 'hidden' : 'shown')}
        />
        <StreamPicker signal="logs" value={stream} onChange={setStream} />
        <SearchBox
          signal="logs"
          stream={stream}
          value={q}
          label="Search logs"
          placeholder="Search for words, or filter by fields: timeout level>=warn service:cart"
          results="[role=listbox][aria-label=Logs]"
          onSubmit={search}
        />
      </Toolbar>
      {/* The histogram is above the list, and the details are beside both. */}
      <div className="relative grid min-h-0 flex-1 grid-cols-[auto_minmax(0,1fr)_auto] grid-rows-[auto_minmax(0,1fr)]">
        {hasFacets && (
          <Facets
            key={stream}
            signal="logs"
            stream={stream}
            q={q}
            pinned={pinnedFacets}
            colorOf={valueColor}
            onChange={setSearch}
            className="row-span-2 min-h-0"
          />
        )}
        <div className="col-start-2">
          <LogHistogram view={view}>
            <ListControls view={view} />
          </LogHistogram>
        </div>
        <Source view={view}>
          {(logs, list) => (
            <>
              <div className="col-start-2 row-start-2 flex flex-col">{list}</div>
              {view.selected && (
                <div className="col-start-3 row-span-2 row-start-1 flex min-h-0">
                  <LogPanel view={view} logs={logs} />
                </div>
              )}
            </>
          )}
        </Source>
      </div>
    </Page>
  );
}

function ListControls({ view }: { view: LogView }): ReactNode {
  const [isExporting, setExporting] = useState(false);
  return (
    <>
      <IconButton
        icon={WrapText}
        label="Wrap lines"
        aria-pressed={view.isWrapped}
        onClick={() => setUrlParams({ wrap: view.isWrapped ? null : 1 })}
      />
      <ColumnPicker view={view} />
      <IconButton icon={Download} label="Export" onClick={() => setExporting(true)} />
      {isExporting && <ExportDialog view={view} onClose={() => setExporting(false)} />}
    </>
  );
}

/** A tail needs a range that ends now. When it stops, the search takes in what it showed. */
function toggleLive({ isLive, range }: LogView): void {
  refresh();
  const untilNow = range.last ? {} : { from: '15m', to: null };
  setUrlParams(isLive ? { live: null } : { ...untilNow, live: 1, log: null, load: null });
}

const wide = matchMedia('(min-width: 64rem)');

function onWidthChange(listener: () => void): () => void {
  wide.addEventListener('change', listener);
  return () => wide.removeEventListener('change', listener);
}

function useIsWide(): boolean {
  return useSyncExternalStore(onWidthChange, () => wide.matches);
}
