import { useIsFetching } from '@tanstack/react-query';
import { ChevronDown, Clock, RefreshCw, ZoomOut } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { queryClient } from '../api/queries.ts';
import { formatClock, formatDay, formatTime, localInputValue, timeZone } from '../format/times.ts';
import {
  refresh,
  showLast,
  showPeriod,
  type TimeRange,
  useAutoRefresh,
  useIsRangeMisspelt,
  useTimeRange,
} from '../state/time-range.ts';
import { useUrlParam } from '../state/url.ts';
import { Badge } from './badge.tsx';
import { Button, IconButton } from './button.tsx';
import { Field, Input, Segmented } from './form.tsx';
import { Popover } from './overlays.tsx';

const presets = ['5m', '15m', '1h', '3h', '6h', '24h', '7d', '30d'];
const unitNames: Readonly<Record<string, string>> = { s: 'second', m: 'minute', h: 'hour', d: 'day' };
const refreshChoices = [{ value: '', label: 'Off' }, '10s', '1m', '5m'];

/** The time range in the URL, which `useTimeRange` reads. */
export function TimePicker(): ReactNode {
  const range = useTimeRange();
  const [every] = useUrlParam('refresh');
  const isFetching = useIsFetching() > 0;
  const isMisspelt = useIsRangeMisspelt();
  useAutoRefresh();
  const caption = (
    <>
      {describe(range)}
      {every && <span className="font-normal text-faint">every {every}</span>}
      <ChevronDown size={12} className="text-faint" />
    </>
  );
  return (
    <div className="flex items-center gap-1">
      {isMisspelt && <Badge tone="warn">The link's time range is not valid</Badge>}
      <Popover label="Time range" button={{ icon: Clock, children: caption, title: 'Time range' }}>
        {(close) => <RangeChoices range={range} close={close} />}
      </Popover>
      <IconButton icon={ZoomOut} label="Zoom out" onClick={() => zoomOut(range)} />
      <IconButton
        icon={RefreshCw}
        label="Refresh"
        className={isFetching ? '*:animate-spin' : undefined}
        onClick={() => (range.last ? refresh() : queryClient.invalidateQueries())}
      />
    </div>
  );
}

function RangeChoices({ range, close }: { range: TimeRange; close(): void }): ReactNode {
  const [every, setEvery] = useUrlParam('refresh');
  const [from, setFrom] = useState(localInputValue(range.startMs));
  const [to, setTo] = useState(localInputValue(range.endMs));
  const period = { startMs: Date.parse(from), endMs: Date.parse(to) };
  return (
    <div className="flex divide-x">
      <div className="flex flex-col p-1.5">
        {presets.map((span) => (
          <Button
            key={span}
            look="quiet"
            aria-pressed={span === range.last}
            className="justify-start"
            onClick={() => {
              showLast(span);
              close();
            }}
          >
            {describeLast(span)}
          </Button>
        ))}
      </div>
      <form
        className="flex flex-col gap-2.5 p-3"
        onSubmit={(event) => {
          event.preventDefault();
          showPeriod(period);
          close();
        }}
      >
        <Field label="From">
          <Input
            type="datetime-local"
            step={1}
            value={from}
            onChange={({ target }) => setFrom(target.value)}
          />
        </Field>
        <Field label="To" hint={`Times are in ${timeZone}.`}>
          <Input type="datetime-local" step={1} value={to} onChange={({ target }) => setTo(target.value)} />
        </Field>
        <Button type="submit" look="primary" disabled={!(period.startMs < period.endMs)}>
          Apply
        </Button>
        {range.last && (
          <div className="flex items-center justify-between gap-3 text-sm text-soft">
            Refresh
            <Segmented label="Refresh every" value={every} choices={refreshChoices} onChange={setEvery} />
          </div>
        )}
      </form>
    </div>
  );
}

function zoomOut({ startMs, endMs }: TimeRange): void {
  const length = endMs - startMs;
  const end = Math.min(endMs + length / 2, Math.max(endMs, Date.now()));
  showPeriod({ startMs: Math.max(0, end - 2 * length), endMs: end });
}

function describe({ last, startMs, endMs }: TimeRange): string {
  if (last) return describeLast(last);
  const unit = endMs - startMs < 3_600_000 ? 'second' : 'minute';
  const end = formatDay(startMs) === formatDay(endMs) ? formatClock(endMs, unit) : formatTime(endMs, unit);
  return `${formatTime(startMs, unit)} – ${end}`;
}

function describeLast(span: string): string {
  const [count, unit] = [Number.parseInt(span, 10), unitNames[span.slice(-1)]];
  return count === 1 ? `Last ${unit}` : `Last ${count} ${unit}s`;
}
