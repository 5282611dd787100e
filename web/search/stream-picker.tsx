import { ChevronDown, Database } from 'lucide-react';
import type { ReactNode } from 'react';
import type { StreamSummary } from '../../shared/streams/stream-summary.ts';
import { useApi } from '../api/queries.ts';
import { Badge } from '../components/badge.tsx';
import { Button } from '../components/button.tsx';
import { Popover } from '../components/overlays.tsx';
import { Empty, Loaded } from '../components/states.tsx';
import { formatAgo } from '../format/times.ts';
import type { Signal } from './use-fields.ts';

export interface StreamPickerProps {
  readonly signal: Signal;
  /** Empty for the signal's own, here and in `onChange`. */
  readonly value: string;
  onChange(stream: string): void;
}

export function StreamPicker({ signal, value, onChange }: StreamPickerProps): ReactNode {
  const current = value || signal;
  const caption = (
    <>
      <span className="max-w-40 truncate">{current}</span>
      <ChevronDown size={12} className="text-faint" />
    </>
  );
  const button = { icon: Database, children: caption, title: 'Stream', 'aria-label': `Stream: ${current}` };
  return (
    <Popover label="Streams" button={button} className="w-72">
      {(close) => (
        <StreamChoices
          signal={signal}
          value={current}
          onChange={(name) => {
            onChange(name === signal ? '' : name);
            close();
          }}
        />
      )}
    </Popover>
  );
}

function StreamChoices({ signal, value, onChange }: StreamPickerProps): ReactNode {
  const query = useApi<{ streams: StreamSummary[] }>('/api/v1/streams');
  const holdsSignal = ({ kind }: StreamSummary): boolean =>
    kind === signal || (kind === 'json' && signal === 'logs');
  return (
    <Loaded
      query={query}
      loadingClass="h-20"
      empty={({ streams }) => !streams.some(holdsSignal) && <Empty title={`No stream holds ${signal}`} />}
    >
      {({ streams }) => (
        <div className="flex flex-col p-1.5">
          {streams.filter(holdsSignal).map(({ name, kind, contents }) => (
            <Button key={name} look="quiet" aria-pressed={name === value} onClick={() => onChange(name)}>
              <span className="truncate">{name}</span>
              {kind === 'json' && <Badge>JSON</Badge>}
              <span className="ml-auto pl-2 font-normal text-faint">
                {contents?.latest_event_at && formatAgo(contents.latest_event_at)}
              </span>
            </Button>
          ))}
        </div>
      )}
    </Loaded>
  );
}
