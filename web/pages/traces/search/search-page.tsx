import { PanelLeft } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { useLocation } from 'wouter';
import { durationNs } from '../../../../shared/explore/durations.ts';
import { serviceColor } from '../../../charts/colors.ts';
import { IconButton } from '../../../components/button.tsx';
import { Input, Segmented } from '../../../components/form.tsx';
import { Page, Toolbar } from '../../../components/layout.tsx';
import { TimePicker } from '../../../components/time-picker.tsx';
import { Facets } from '../../../search/facets.tsx';
import { SearchBox } from '../../../search/search-box.tsx';
import { StreamPicker } from '../../../search/stream-picker.tsx';
import { setUrlParams, useUrlChoice, useUrlParam } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';
import { TraceIdBox } from '../trace-id-box.tsx';
import { LatencyPanel } from './latency-panel.tsx';
import { PickedBar } from './picks.tsx';
import { TraceList } from './trace-list.tsx';
import { setSearch, useTraceFilters } from './use-trace-filters.ts';

const statuses = [
  { value: '', label: 'All' },
  { value: 'error', label: 'Failed' },
  { value: 'ok', label: 'OK' },
];
const pinned = ['service', 'operation', 'status'];

export function SearchPage(): ReactNode {
  const filters = useTraceFilters();
  const { stream, q, status } = filters;
  const [facets, setFacets] = useUrlChoice('facets', innerWidth < 1024 ? ['off', 'on'] : ['on', 'off']);
  const [, navigate] = useLocation();
  const href = useTracesHref();
  const actions = (
    <>
      <TraceIdBox
        label="Open a trace by id"
        placeholder="Paste a trace id"
        onSubmit={(id) => navigate(href(id))}
      />
      <TimePicker />
    </>
  );
  return (
    <Page title="Traces" actions={actions} fills>
      <Toolbar>
        <IconButton
          icon={PanelLeft}
          label="Facets"
          aria-pressed={facets === 'on'}
          onClick={() => setFacets(facets === 'on' ? 'off' : 'on')}
        />
        <StreamPicker
          signal="traces"
          value={stream}
          onChange={(name) => setUrlParams({ stream: name, pick: null })}
        />
        <SearchBox
          signal="traces"
          stream={stream}
          value={q}
          label="Search traces"
          placeholder="Search spans, such as service:cart duration>100ms"
          onSubmit={setSearch}
        />
        <Segmented
          label="Status"
          value={status}
          choices={statuses}
          onChange={(next) => setUrlParams({ status: next })}
        />
        <div className="flex items-center gap-1 text-faint text-sm">
          <DurationBox param="min_duration" label="Shortest duration" placeholder="Min, 50ms" />
          –
          <DurationBox param="max_duration" label="Longest duration" placeholder="Max, 2s" />
        </div>
      </Toolbar>
      <div className="flex min-h-0 flex-1">
        {facets === 'on' && (
          <Facets
            signal="traces"
            stream={stream}
            q={q}
            pinned={pinned}
            colorOf={(field, value) => (field === 'service' ? serviceColor(value) : undefined)}
            onChange={setSearch}
          />
        )}
        <div className="flex min-w-0 flex-1 flex-col">
          <div className="flex min-h-0 flex-1 flex-col overflow-y-auto">
            <LatencyPanel filters={filters} />
            <TraceList filters={filters} />
          </div>
          <PickedBar />
        </div>
      </div>
    </Page>
  );
}

/** Takes effect on Enter, or when the focus leaves. */
function DurationBox({
  param,
  label,
  placeholder,
}: Record<'param' | 'label' | 'placeholder', string>): ReactNode {
  const [value, setValue] = useUrlParam(param);
  const apply = (box: HTMLInputElement): void => {
    const text = box.value.replaceAll(' ', '').replace('min', 'm');
    const isValid = text === '' || durationNs(text, 'ms') !== undefined;
    box.setCustomValidity(isValid ? '' : 'Write a duration, such as 250ms, 1.5s or 5m.');
    if (isValid) setValue(text);
  };
  // Set by hand, since a new key would take the focus away and a controlled box needs a copy of the URL.
  const box = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (box.current) Object.assign(box.current, { value }).setCustomValidity('');
  }, [value]);
  return (
    <Input
      ref={box}
      aria-label={label}
      title={`${label} of the whole trace`}
      placeholder={placeholder}
      className="w-20 invalid:border-danger"
      onBlur={({ currentTarget }) => apply(currentTarget)}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== 'Enter') return;
        apply(currentTarget);
        currentTarget.reportValidity();
      }}
    />
  );
}
